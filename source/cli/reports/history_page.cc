#include "cli/console.h"
#include "histories.h"
#include "page.h"

namespace MFD::CLI
{
  using Json = nlohmann::ordered_json;

  namespace
  {
    /// A number that each step has, and its name on the page.
    struct History
    {
      std::string        name;
      Json::json_pointer place;
      double             sign = 1;
    };

    class HistoryPage
    {
    public:
      HistoryPage(std::ostream &out, const Json &report)
        : out(out)
        , report(report)
        , steps(report["steps"])
        , is_tracer(steps[0].contains("breakthrough"))
        , symbol(is_tracer ? "c" : "u")
      {
        for (const auto &well : steps[0]["wells"].items())
          well_names.push_back(well.key());
        std::sort(well_names.begin(), well_names.end(), is_naturally_before);
      }

      void
      write() const
      {
        write_page_head(out, "Histories");
        out << "<p><code>" << escaped(report["mesh"]) << "</code>, " << escaped(report["method"])
            << " method, " << steps.size() << " steps. "
            << (is_tracer ? "All rates and amounts are those of the tracer. " : "")
            << "A positive rate enters the domain.</p>\n";
        for (const Json &warning : report.value("warnings", Json::array()))
          out << "<p><b>Warning.</b> " << escaped(warning) << "</p>\n";
        out << "<div class=\"plots\">\n";
        plot(symbol + " in the wells", of_wells("u"));
        if (is_tracer)
          plot("c in what leaves by the sides", of_sides(Json::json_pointer("/breakthrough"), 1));
        plot("rate of the wells", of_wells("rate"));
        plot(symbol + " at the probes", of_probes());
        plot("outflow through the sides", of_sides(Json::json_pointer("/boundary_flux"), 1));
        out << "</div>\n<h2>Budget</h2>\n<p>What has entered since the start of the run; what has "
               "left is negative.</p>\n<div class=\"plots\">\n";
        write_budget();
        out << "</div>\n";
        if (well_names.size() > most_wells_in_one_plot)
          write_each_well();
        out << "</body></html>\n";
      }

    private:
      /// More have the same colors, and may hide each other.
      static constexpr std::size_t most_wells_in_one_plot = 7;

      std::vector<History>
      of_wells(const std::string &key) const
      {
        std::vector<History> list;
        list.reserve(well_names.size());
        for (const std::string &name : well_names)
          list.push_back({name, Json::json_pointer("/wells") / name / key});
        return list;
      }

      std::vector<History>
      of_probes() const
      {
        std::vector<History> list;
        for (std::size_t p = 0; p < steps[0]["probes"].size(); ++p)
          list.push_back({'(' + internal::join(steps[0]["probes"][p]["point"]) + ')',
                          Json::json_pointer("/probes") / p / "u"});
        return list;
      }

      /// The sides that are not closed throughout, with their numbers under @p parent.
      std::vector<History>
      of_sides(const Json::json_pointer &parent, const double sign) const
      {
        const Json           names = report.value("boundary_names", Json::object());
        std::vector<History> list;
        for (const auto &side : steps[0]["boundary_flux"].items())
          if (std::any_of(steps.begin(), steps.end(), [&](const Json &step) {
                return step.at(parent / side.key()) != 0;
              }))
            list.push_back(
              {names.value(side.key(), "side " + side.key()), parent / side.key(), sign});
        return list;
      }

      void
      plot(const std::string &quantity, const std::vector<History> &histories) const
      {
        if (histories.empty())
          return;
        std::vector<Curve> curves;
        for (const auto &[name, place, sign] : histories)
          {
            curves.push_back(curve_in_style(curves.size(), name));
            for (const Json &step : steps)
              curves.back().points.emplace_back(step["time"], sign * step.at(place).get<double>());
          }
        const bool is_growing =
          steps.back()["time"] > 2 * double(steps.size()) * steps[0]["time"].get<double>();
        write_plot_with_legend(out, curves, {"time", is_growing}, {quantity, false});
      }

      void
      write_budget() const
      {
        const Json::json_pointer budget("/budget");
        std::vector<History>     wells, rest = of_sides(budget / "outflow", -1);
        wells.reserve(well_names.size());
        for (const std::string &name : well_names)
          wells.push_back({name, budget / "wells" / name});
        for (const auto &[key, sign] : {std::pair("sources", 1.), {"reaction", -1.}})
          if (report["budget"][key] != 0)
            rest.push_back({is_tracer && sign < 0 ? "decay" : key, budget / key, sign});
        rest.push_back({"stored", budget / "stored"});
        plot("inflow from the wells so far", wells);
        plot("other inflows, and what is stored", rest);

        rest.insert(rest.begin(), wells.begin(), wells.end());
        rest.push_back({"inflows less what is stored", budget / "imbalance"});
        out << "<div><table><tr><th>Part</th><th class=\"number\">At t = "
            << rounded(report["time"], 8) << "</th></tr>\n";
        for (const auto &[name, place, sign] : rest)
          out << "<tr><td>" << escaped(name) << "</td><td class=\"number\">"
              << rounded(sign * report.at(place).get<double>(), 7) << "</td></tr>\n";
        out << "</table></div>\n";
      }

      void
      write_each_well() const
      {
        for (const auto &[key, title] :
             {std::pair("u", symbol + " in each well"), {"rate", "Rate of each well"}})
          {
            out << "<h2>" << title << "</h2>\n<div class=\"plots small\">\n";
            for (const History &history : of_wells(key))
              plot(*key == 'u' ? symbol : key, {history});
            out << "</div>\n";
          }
      }

      std::ostream            &out;
      const Json              &report, &steps;
      const bool               is_tracer;
      const std::string        symbol;
      std::vector<std::string> well_names;
    };
  } // namespace

  void
  write_history_page(std::ostream &out, const Json &report)
  {
    HistoryPage(out, report).write();
  }
} // namespace MFD::CLI
