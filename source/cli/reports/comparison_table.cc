#include <boost/algorithm/string/replace.hpp>

#include <set>

#include "cli/console.h"
#include "comparison_output.h"
#include "csv.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    Json
    lookup(const Json &run, const Column &column)
    {
      const Json::json_pointer pointer(column.pointer);
      return run.contains(pointer) ? run[pointer] : Json();
    }

  } // namespace

  std::vector<Column>
  table_columns(const Json &report)
  {
    std::vector<Column> columns = {
      {"mesh", "/mesh", Column::plain},
      {"method", "/method", Column::plain},
      {"cells", "/cells", Column::plain},
      {"unknowns", "/unknowns", Column::plain},
      {"L2 error", "/errors/l2", Column::scientific},
      {"L2 order", "/orders/l2", Column::two_decimals},
      {"energy error", "/errors/energy", Column::scientific},
      {"energy order", "/orders/energy", Column::two_decimals},
      {"element energy error", "/errors/element_energy", Column::scientific},
      {"L2 difference", "/differences/l2", Column::scientific},
      {"energy difference", "/differences/energy", Column::scientific}};
    std::set<std::string> ids;
    for (const Json &run : report["runs"])
      if (run.contains("differences"))
        for (const auto &[id, flux] : run["boundary_flux"].items())
          ids.insert(id);
    if (!ids.empty())
      columns.push_back({"energy", "/energy", Column::general});
    for (const std::string &id : ids)
      columns.push_back({"outflow " + id, "/boundary_flux/" + id, Column::general});
    columns.insert(columns.end(),
                   {{"minimum", "/minimum", Column::general},
                    {"maximum", "/maximum", Column::general},
                    {"mass imbalance", "/mass_imbalance", Column::scientific},
                    {"iterations", "/iterations", Column::plain},
                    {"seconds", "/seconds/total", Column::scientific},
                    {"remark", "/remark", Column::plain}});

    const auto is_empty = [&](const Column &column) {
      return std::all_of(report["runs"].begin(), report["runs"].end(), [&](const Json &run) {
        return lookup(run, column).is_null();
      });
    };
    columns.erase(std::remove_if(columns.begin(), columns.end(), is_empty), columns.end());
    return columns;
  }

  std::string
  table_entry(const Json &run, const Column &column)
  {
    const Json value = lookup(run, column);
    if (value.is_null())
      return "-";
    if (value.is_string())
      return value;
    switch (column.style)
      {
        case Column::scientific:
          return scientific(value);
        case Column::two_decimals:
          return internal::concatenate(std::fixed, std::setprecision(2), value.get<double>());
        case Column::general:
          return rounded(value, 5);
        default:
          return value.dump();
      }
  }

  void
  write_table(std::ostream &out, const Json &report)
  {
    std::vector<std::string> lines(report["runs"].size() + 1);
    for (const Column &column : table_columns(report))
      {
        std::size_t width = 0;
        for (const std::string &line : lines)
          width = std::max(width, line.empty() ? 0 : line.size() + 2);
        for (std::size_t i = 0; i < lines.size(); ++i)
          {
            lines[i].resize(width, ' ');
            lines[i] += i == 0 ? column.heading : table_entry(report["runs"][i - 1], column);
          }
      }
    out << internal::join(lines, "\n") << std::endl;
  }

  void
  write_csv(std::ostream &out, const Json &report)
  {
    std::vector<Column> columns = table_columns(report);
    columns.insert(columns.end(),
                   {{"h", "/h", Column::general},
                    {"centroid value error", "/errors/centroid_value", Column::general},
                    {"centroid gradient error", "/errors/centroid_gradient", Column::general}});
    for (const Column &column : columns)
      out << boost::replace_all_copy(column.heading, " ", "_")
          << (&column == &columns.back() ? '\n' : ',');
    for (const Json &run : report["runs"])
      for (const Column &column : columns)
        {
          const Json value = lookup(run, column);
          out << (value.is_string() ? csv_text(value) :
                  value.is_null()   ? "" :
                                      value.dump())
              << (&column == &columns.back() ? '\n' : ',');
        }
  }
} // namespace MFD::CLI
