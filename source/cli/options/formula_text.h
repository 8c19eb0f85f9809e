#pragma once

#include <string>
#include <vector>

namespace MFD::CLI
{
  /// A formula in the spelling of deal.II's parser.
  struct FormulaText
  {
    /// Takes and, or, ** and chains like a < b < c too. Throws at a chain that is unclear; @p place
    /// starts the message.
    FormulaText(const std::string &given, std::string place);

    std::string text;

    /// Its parts that are true or false, each as a whole.
    std::vector<std::string> conditions;

    /// Each single comparison; and each pair of parentheses, with the function before it.
    std::vector<std::string> comparisons_within, groups;

  private:
    std::string
    rewrite(const std::string &formula, std::size_t &position, unsigned int depth);
    std::string
    unchain(const std::vector<std::string> &operands, const std::vector<std::string> &comparisons);

    std::string place;
  };
} // namespace MFD::CLI
