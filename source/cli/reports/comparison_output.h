#pragma once

#include <nlohmann/json.hpp>
#include <ostream>

// The forms of a comparison. Each takes the report, whose "runs" are one solve each.
namespace MFD::CLI
{
  /// A column of the table: its heading, the place of its value in a run, and how to print that.
  struct Column
  {
    std::string heading, pointer;
    enum Style
    {
      plain,
      scientific,
      two_decimals,
      general
    } style;
  };

  /// The columns for which any run has a value.
  std::vector<Column>
  table_columns(const nlohmann::ordered_json &report);

  /// The text of one table entry, or "-".
  std::string
  table_entry(const nlohmann::ordered_json &run, const Column &column);

  void
  write_table(std::ostream &out, const nlohmann::ordered_json &report);
  void
  write_csv(std::ostream &out, const nlohmann::ordered_json &report);

  /// One page without scripts or outside files, with the table and log-log plots.
  void
  write_html(std::ostream &out, const nlohmann::ordered_json &report);
} // namespace MFD::CLI
