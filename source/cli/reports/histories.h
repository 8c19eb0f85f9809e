#pragma once

#include <nlohmann/json.hpp>
#include <ostream>

// The histories of wells, probes and sides. A step is an entry of the report's "steps".
namespace MFD::CLI
{
  /// Writes the CSV row of a @p step, after the header if it @p is_first.
  void
  write_history_row(std::ostream &out, const nlohmann::ordered_json &step, bool is_first);

  /// A page with plots of all steps of a @p report, and its budget. Steps that grow get a
  /// logarithmic time.
  void
  write_history_page(std::ostream &out, const nlohmann::ordered_json &report);
} // namespace MFD::CLI
