#include <mfdeal/base/lists.h>

#include "comparison_output.h"
#include "page.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    /// In the order of their colors. The last two, deal.II's elements, are dashed.
    constexpr std::array<const char *, 4> method_names = {"nodal", "mixed", "fe", "rt"};

    void
    plot_runs(std::ostream &out, const Json &runs, const Column &x, const Column &y)
    {
      std::map<std::pair<Index, unsigned int>, std::size_t> places;
      std::vector<Curve>                                    curves;
      for (const Json &run : runs)
        if (const double a = run.value(Json::json_pointer(x.pointer), 0.),
            b              = run.value(Json::json_pointer(y.pointer), 0.);
            a > 0 && b > 0)
          {
            const Index method = internal::position(method_names, run["method"].get<std::string>());
            const auto [place, is_new] = places.insert({{method, run["series"]}, curves.size()});
            if (is_new)
              curves.push_back({color_of(method), method >= 2 ? 1U : 0U, {}, method_names[method]});
            curves[place->second].points.emplace_back(a, b);
          }
      write_plot(out, curves, {x.heading, true}, {y.heading, true});
    }

    void
    write_html_table(std::ostream &out, const Json &report)
    {
      const std::vector<Column> columns = table_columns(report);
      out << "<div class=\"wide\"><table>\n<tr>";
      for (const Column &column : columns)
        out << "<th>" << escaped(column.heading) << "</th>";
      for (const Json &run : report["runs"])
        {
          out << "</tr>\n<tr>";
          for (const Column &column : columns)
            out << "<td>" << escaped(table_entry(run, column)) << "</td>";
        }
      out << "</tr>\n</table></div>\n";
    }
  } // namespace

  void
  write_html(std::ostream &out, const Json &report)
  {
    write_page_head(out, "Comparison of methods");
    out << "<p>";
    for (const auto &[option, value] : report["problem"].items())
      out << "<code>--" << option << ' ' << escaped(value) << "</code> ";
    out << "</p>\n<p>";
    for (std::size_t method = 0; method < method_names.size(); ++method)
      write_legend_entry(out, {color_of(method), method >= 2 ? 1U : 0U, {}, method_names[method]});
    out << "Errors are relative, of each method's piecewise linear reconstruction. Differences are "
           "to the mesh's first method.</p>\n<div class=\"plots\">\n";

    for (const Column &y : table_columns(report))
      if (const std::string norm = y.pointer.substr(y.pointer.rfind('/'));
          y.style == Column::scientific && (norm == "/l2" || norm == "/energy"))
        for (const Column &x : {Column{"h", "/h", Column::general},
                                Column{"unknowns", "/unknowns", Column::general},
                                Column{"seconds", "/seconds/total", Column::general}})
          plot_runs(out, report["runs"], x, y);
    out << "</div>\n";
    write_html_table(out, report);
    out << "</body></html>\n";
  }
} // namespace MFD::CLI
