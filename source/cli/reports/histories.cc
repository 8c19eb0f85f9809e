#include "histories.h"

#include "cli/console.h"
#include "csv.h"
#include "page.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    /// One number of a step.
    struct Reading
    {
      std::string quantity, name, column;
      double      value;
    };

    std::vector<Reading>
    readings_of(const Json &step)
    {
      std::vector<Reading> readings;
      for (const auto &[key, quantity] :
           {std::pair("u", "u in the wells"), {"rate", "rate of the wells"}})
        for (const auto &well : step["wells"].items())
          readings.push_back(
            {quantity, well.key(), "wells." + well.key() + '.' + key, well.value()[key]});
      for (std::size_t p = 0; p < step["probes"].size(); ++p)
        readings.push_back({"u at the probes",
                            '(' + internal::join(step["probes"][p]["point"]) + ')',
                            internal::concatenate("probes.", p, ".u"),
                            step["probes"][p]["u"]});
      for (const auto &side : step["boundary_flux"].items())
        readings.push_back(
          {"outflow through the sides", side.key(), "boundary_flux." + side.key(), side.value()});
      return readings;
    }
  } // namespace

  void
  write_history_row(std::ostream &out, const Json &step, const bool is_first)
  {
    const std::vector<Reading>        readings = readings_of(step);
    const std::array<const char *, 4> keys     = {"time", "iterations", "balance", "storage_rate"};
    std::vector<std::string>          names(keys.begin(), keys.end()), values(keys.size());
    std::transform(
      keys.begin(), keys.end(), values.begin(), [&](const char *key) { return step[key].dump(); });
    for (const Reading &reading : readings)
      {
        names.push_back(csv_text(reading.column));
        values.push_back(Json(reading.value).dump());
      }
    if (is_first)
      out << internal::join(names, ",") << '\n';
    out << internal::join(values, ",") << '\n';
  }

  void
  write_history_page(std::ostream &out, const Json &report)
  {
    const Json                &steps    = report["steps"];
    const std::vector<Reading> readings = readings_of(steps[0]);
    std::vector<Curve>         curves(readings.size());
    for (const Json &step : steps)
      {
        const std::vector<Reading> own = readings_of(step);
        for (std::size_t i = 0; i < own.size(); ++i)
          curves[i].points.emplace_back(step["time"], own[i].value);
      }
    const bool is_growing =
      steps.back()["time"] > 2 * double(steps.size()) * steps[0]["time"].get<double>();

    write_page_head(out, "Histories");
    out << "<p><code>" << escaped(report["mesh"]) << "</code>, " << escaped(report["method"])
        << " method, " << steps.size()
        << " steps. A positive rate enters the domain.</p>\n<div class=\"plots\">\n";
    for (std::size_t first = 0, end = 0; first < readings.size(); first = end)
      {
        std::ostringstream legend;
        std::vector<Curve> group;
        for (; end < readings.size() && readings[end].quantity == readings[first].quantity; ++end)
          {
            group.push_back({color_of(end - first), false, curves[end].points});
            write_legend_entry(legend, readings[end].name, group.back().color);
          }
        out << "<div>";
        write_plot(out, group, {"time", is_growing}, {readings[first].quantity, false});
        out << "<p>" << legend.str() << "</p></div>\n";
      }
    out << "</div></body></html>\n";
  }
} // namespace MFD::CLI
