#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include "comparison_output.h"
#include "console.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;
  using internal::concatenate;

  namespace
  {
    /// Okabe and Ito's colors, which stay apart for the color-blind; the elements are also dashed.
    struct Style
    {
      const char *method, *color, *dashes;
    };
    constexpr std::array<Style, 4> styles = {{{"nodal", "#0072b2", "none"},
                                              {"mixed", "#d55e00", "none"},
                                              {"fe", "#009e73", "6 4"},
                                              {"rt", "#cc79a7", "6 4"}}};

    std::string
    escaped(const std::string &text)
    {
      return boost::property_tree::xml_parser::encode_char_entities(text);
    }

    /// A logarithmic axis from pixel @p from to pixel @p to.
    struct Axis
    {
      void
      include(const double value)
      {
        low  = std::min(low, std::log10(value) - 0.08);
        high = std::max(high, std::log10(value) + 0.08);
      }

      double
      pixel(const double value) const
      {
        return from + (to - from) * (std::log10(value) - low) / (high - low);
      }

      std::vector<double>
      ticks() const
      {
        std::vector<double> values;
        const double        span = high - low;
        for (int exponent = int(std::floor(low)); exponent <= high; exponent += 1 + int(span / 7))
          for (const int digit : span > 2   ? std::vector{1} :
                                 span > 0.6 ? std::vector{1, 2, 5} :
                                              std::vector{1, 2, 3, 4, 6, 8})
            if (const double place = exponent + std::log10(digit); place >= low && place <= high)
              values.push_back(digit * std::pow(10., exponent));
        return values;
      }

      double from, to, low = HUGE_VAL, high = -HUGE_VAL;
    };

    void
    write_plot(std::ostream &out, const Json &runs, const Column &x, const Column &y)
    {
      Axis horizontal{64, 372}, vertical{250, 12};
      std::map<std::pair<std::string, unsigned int>, std::vector<std::pair<double, double>>> curves;
      for (const Json &run : runs)
        if (const double a = run.value(Json::json_pointer(x.pointer), 0.),
            b              = run.value(Json::json_pointer(y.pointer), 0.);
            a > 0 && b > 0)
          {
            curves[{run["method"], run["series"]}].emplace_back(a, b);
            horizontal.include(a);
            vertical.include(b);
          }
      if (curves.empty())
        return;

      out << R"(<svg viewBox="0 0 384 296" role="img"><title>)" << y.heading << " against "
          << x.heading << "</title>\n";
      for (const double tick : horizontal.ticks())
        out << "<path class=\"grid\" d=\"M" << horizontal.pixel(tick)
            << R"( 12V250"/><text y="266" text-anchor="middle" x=")" << horizontal.pixel(tick)
            << "\">" << rounded(tick, 4) << "</text>\n";
      for (const double tick : vertical.ticks())
        out << "<path class=\"grid\" d=\"M64 " << vertical.pixel(tick)
            << R"(H372"/><text x="59" text-anchor="end" y=")" << vertical.pixel(tick) + 4 << "\">"
            << rounded(tick, 4) << "</text>\n";
      out
        << R"(<path d="M64 12H372V250H64Z" fill="none" stroke="#555"/><text x="218" y="288" text-anchor="middle">)"
        << x.heading
        << R"svg(</text><text transform="translate(12 131) rotate(-90)" text-anchor="middle">)svg"
        << y.heading << "</text>\n";
      for (const Style &style : styles)
        for (const auto &[key, points] : curves)
          if (key.first == style.method)
            {
              std::string line;
              for (const auto &[a, b] : points)
                {
                  line += concatenate(horizontal.pixel(a), ',', vertical.pixel(b), ' ');
                  out << R"(<circle r="3.5" cx=")" << horizontal.pixel(a) << "\" cy=\""
                      << vertical.pixel(b) << "\" fill=\"" << style.color << "\"/>";
                }
              out << R"(<polyline fill="none" stroke-width="2" stroke=")" << style.color
                  << "\" stroke-dasharray=\"" << style.dashes << "\" points=\"" << line << "\"/>\n";
            }
      out << "</svg>\n";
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
    out << R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>mfdeal comparison</title><style>
body { font: 15px system-ui, sans-serif; color: #222; background: #fff; max-width: 1280px; margin: 2em auto; padding: 0 1em }
.plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(330px, 1fr)); gap: 1em }
svg { max-width: 480px; font-size: 11px } .grid { stroke: #e4e4e4 } .wide { overflow-x: auto }
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; margin-top: 1.5em }
th, td { padding: .25em .6em; text-align: left; border-bottom: 1px solid #ddd } td { white-space: nowrap }
</style></head><body>
<h1>Comparison of methods</h1>
<p>)";
    for (const auto &[option, value] : report["problem"].items())
      out << "<code>--" << option << ' ' << escaped(value) << "</code> ";
    out << "</p>\n<p>";
    for (const Style &style : styles)
      out << "<b style=\"color:" << style.color << "\">&#9679; " << style.method << "</b> &nbsp; ";
    out << "Errors are relative, of each method's piecewise linear reconstruction. Differences are "
           "to the mesh's first method.</p>\n<div class=\"plots\">\n";

    for (const Column &y : table_columns(report))
      if (const std::string norm = y.pointer.substr(y.pointer.rfind('/'));
          y.style == Column::scientific && (norm == "/l2" || norm == "/energy"))
        for (const Column &x : {Column{"h", "/h", Column::general},
                                Column{"unknowns", "/unknowns", Column::general},
                                Column{"seconds", "/seconds/total", Column::general}})
          write_plot(out, report["runs"], x, y);
    out << "</div>\n";
    write_html_table(out, report);
    out << "</body></html>\n";
  }
} // namespace MFD::CLI
