// The benchmark's runs of a tracer.
#pragma once

#include "runs.h"
#include "timing.h"

/// Times the time of flight and a tracer against the cell-wise flow, on the model that these
/// @p options of `mfdeal transport` describe.
inline void
compare_transport(const std::string &options, const int repeats)
{
  const std::string model =
    "transport --stabilization cellwise --tolerance 1e-8 --threads 1 " + options;
  const auto measure_ratio = [&](const char *name, const std::string &more) {
    std::vector<double> flows, ratios;
    nlohmann::json      report;
    for (int repeat = 0; repeat < repeats; ++repeat)
      {
        report = report_of("", model + more);
        flows.push_back(report["seconds"]["flow"]);
        ratios.push_back(report["seconds"]["transport"].get<double>() / flows.back());
      }
    std::printf("%s: %.3f times the flow's %.2f s, with %d substeps\n",
                name,
                median_of(ratios),
                median_of(flows),
                report.value("substeps", 0));
    return report;
  };
  const double      time  = measure_ratio("time of flight", "")["mean_travel_time"];
  const std::string steps = " --inflow 1 --time " + std::to_string(0.01 * time) + ",2";
  measure_ratio("a hundredth of the pore volume", steps);
  measure_ratio("the same with dispersion", steps + " --dispersion 20,2,0");
}
