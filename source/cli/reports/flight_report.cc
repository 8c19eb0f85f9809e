#include "flight_report.h"

#include "cli/console.h"
#include "page.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// A side that lies in several groups has all their names.
    std::string
    name_of_side(const BoundaryId id, const std::map<BoundaryId, BoundaryGroup> &groups)
    {
      std::vector<std::string> names;
      for (const auto &[number, group] : groups)
        if (group.ids.count(id) > 0)
          names.push_back(group.name.empty() ? std::to_string(number) : group.name);
      return "side " + (names.empty() ? std::to_string(id) : join(names, " and "));
    }
  } // namespace

  void
  report_flight_times(const FlightTimes                         &times,
                      const std::map<BoundaryId, BoundaryGroup> &groups,
                      const std::string                         &rest,
                      Json                                      &report)
  {
    const auto name_of = [&](const FlowEnd &end) {
      return end.side ? name_of_side(*end.side, groups) : end.well.empty() ? rest : end.well;
    };
    const auto list = [&](const std::vector<FlowEnd> &ends) {
      Json entries = Json::array();
      for (const FlowEnd &end : ends)
        entries.push_back({{"name", name_of(end)}, {"flow", end.flow}, {"volume", end.volume}});
      return entries;
    };
    Json pairs = Json::array();
    for (const auto &[inlet, outlet, flow, volume] : times.pairs)
      pairs.push_back({{"from", name_of(times.inlets[inlet])},
                       {"to", name_of(times.outlets[outlet])},
                       {"flow", flow},
                       {"volume", volume}});
    report["mean_travel_time"] = times.mean_travel_time;
    report["time_of_flight"]   = {{"flow", times.flow},
                                  {"pore_volume", times.pore_volume},
                                  {"stagnant_volume", times.stagnant_volume},
                                  {"inlets", list(times.inlets)},
                                  {"outlets", list(times.outlets)},
                                  {"pairs", pairs}};

    print("mean travel time",
          rounded(times.mean_travel_time, 8),
          ", with a flow of ",
          rounded(times.flow, 8));
    print("pore volume",
          rounded(times.pore_volume, 8),
          times.stagnant_volume > 0 ?
            ", of which " + rounded(times.stagnant_volume, 4) + " is stagnant" :
            "");
    // The report has the others.
    constexpr double least_printed_share = 0.005;
    for (const Json &pair : pairs)
      if (const double flow = pair["flow"], volume = pair["volume"];
          flow >= least_printed_share * times.flow)
        print("from " + pair["from"].get<std::string>(),
              "to ",
              pair["to"].get<std::string>(),
              ": flow ",
              rounded(flow, 5),
              ", swept volume ",
              rounded(volume, 5),
              ", mean time ",
              rounded(volume / flow, 5));
  }

  void
  write_flight_table(std::ostream &out, const Json &report)
  {
    if (!report.contains("time_of_flight"))
      return;
    out << "<h2>Where the water goes</h2>\n<table><tr><th>From</th><th>To</th>";
    for (const char *title : {"Flow", "Swept volume", "Mean time"})
      out << "<th class=\"number\">" << title << "</th>";
    out << "</tr>\n";
    for (const Json &pair : report["time_of_flight"]["pairs"])
      {
        const double flow = pair["flow"], volume = pair["volume"];
        out << "<tr><td>" << escaped(pair["from"]) << "</td><td>" << escaped(pair["to"]) << "</td>";
        for (const double number : {flow, volume, volume / flow})
          out << "<td class=\"number\">" << rounded(number, 5) << "</td>";
        out << "</tr>\n";
      }
    out << "</table>\n";
  }
} // namespace MFD::CLI
