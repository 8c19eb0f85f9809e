#include "run_output.h"

#include "cli/console.h"
#include "csv.h"
#include "flight_report.h"
#include "page.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    std::string
    with_unit(const std::string &name, const std::string &unit)
    {
      return concatenate(name, " [", unit, ']');
    }

    /// Plots against time, with one curve after another.
    class Plot
    {
    public:
      explicit Plot(const std::vector<DeckStep> &steps)
        : steps(steps)
      {
      }

      /// Leaves out the steps for which @p value_in gives nothing.
      void
      add(const std::string                                            &name,
          const std::function<std::optional<double>(const DeckStep &)> &value_in)
      {
        Curve &curve = curves.emplace_back(curve_in_style(curves.size(), name));
        for (const DeckStep &step : steps)
          if (const std::optional<double> value = value_in(step))
            curve.points.emplace_back(step.time, *value);
      }

      void
      write(std::ostream &out, const DeckUnits &units, const std::string &quantity) const
      {
        write_plot_with_legend(
          out, curves, {with_unit("time", units.time), false}, {quantity, false});
      }

    private:
      const std::vector<DeckStep> &steps;
      std::vector<Curve>           curves;
    };
  } // namespace

  Json
  describe(const DeckStep &step, const DeckModel &model, const DeckRun &run)
  {
    Json entry = {{"time", step.time * model.units().days},
                  {"iterations", step.iterations},
                  {"balance", step.balance},
                  {"mean_pressure", step.mean_pressure},
                  {"wells", Json::object()},
                  {"summary", Json::object()}};
    for (const auto &[name, well] : step.wells)
      (entry["wells"][name] = describe(WellState{well.rate, well.pressure}, well.mode))
        .update({{"injected", well.injected}, {"produced", well.produced}});
    for (std::size_t v = 0; v < step.summary.size(); ++v)
      entry["summary"][run.summary_vectors()[v].name()] = step.summary[v];
    return entry;
  }

  void
  write_summary_row(std::ostream                     &out,
                    const DeckUnits                  &units,
                    const std::vector<SummaryVector> &vectors,
                    const DeckStep                   &step,
                    const bool                        is_first)
  {
    if (is_first)
      {
        out << csv_text(with_unit("TIME", units.time));
        for (const SummaryVector &vector : vectors)
          out << ',' << csv_text(with_unit(vector.name(), vector.unit));
        out << '\n';
      }
    out << std::setprecision(12) << step.time;
    for (const double value : step.summary)
      out << ',' << value;
    out << '\n';
  }

  void
  write_run_page(std::ostream                     &out,
                 const Json                       &report,
                 const DeckUnits                  &units,
                 const std::vector<SummaryVector> &vectors,
                 const std::vector<DeckStep>      &steps)
  {
    write_page_head(out, "Run of a deck");
    out << "<p><code>" << escaped(report["deck"]) << "</code>, " << report["cells"] << " cells, "
        << steps.size() << " steps. A positive rate enters the rock.</p>\n";
    for (const Json &warning : report["warnings"])
      out << "<p><b>Warning.</b> " << escaped(warning) << "</p>\n";

    std::vector<std::string> wells;
    for (const auto &well : steps[0].wells)
      wells.push_back(well.first);
    std::sort(wells.begin(), wells.end(), is_naturally_before);
    Plot pressures(steps), rates(steps);
    for (const std::string &name : wells)
      {
        pressures.add(name, [&](const DeckStep &step) { return step.wells.at(name).pressure; });
        rates.add(name, [&](const DeckStep &step) { return step.wells.at(name).rate; });
      }
    pressures.add("mean of the field", &DeckStep::mean_pressure);
    out << "<div class=\"plots\">\n";
    pressures.write(out, units, with_unit("pressure", units.pressure));
    rates.write(out, units, with_unit("rate", units.rate));

    out << "</div>\n<h2>Summary</h2>\n<div class=\"plots\">\n";
    std::map<std::string, Plot> plots;
    for (std::size_t v = 0; v < vectors.size(); ++v)
      plots.try_emplace(with_unit(vectors[v].keyword, vectors[v].unit), steps)
        .first->second.add(vectors[v].name(), [&](const DeckStep &step) {
          // A pressure of zero stands for none.
          return vectors[v].unit == units.pressure && step.summary[v] == 0 ?
                   std::nullopt :
                   std::optional(step.summary[v]);
        });
    for (const auto &[quantity, plot] : plots)
      plot.write(out, units, quantity);
    out << "</div>\n";
    write_flight_table(out, report);
    out << "</body></html>\n";
  }
} // namespace MFD::CLI
