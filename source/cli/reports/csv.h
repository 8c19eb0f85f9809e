#pragma once

#include <boost/algorithm/string/replace.hpp>

#include <string>

namespace MFD::CLI
{
  /// Quoted, and with an apostrophe before what a spreadsheet would take for a formula.
  inline std::string
  csv_text(const std::string &text)
  {
    const bool looks_like_formula = text.find_first_of("=+-@\t\r") == 0;
    return (looks_like_formula ? "\"'" : "\"") + boost::replace_all_copy(text, "\"", "\"\"") + '"';
  }
} // namespace MFD::CLI
