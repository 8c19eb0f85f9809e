#pragma once

#include <mfdeal/io/time_series.h>

#include <fstream>

#include "cli/reports/report.h"
#include "cli/setup/problem_setup.h"
#include "time_steps.h"

namespace MFD::CLI
{
  /// The files that a run in time writes, but for the frames of a series. Throws unless its options
  /// fit together, and the files can be written. Collective.
  std::vector<std::string>
  check_time_run(const Options &options);

  /// Whether --output names a series.
  bool
  wants_series(const Options &options);

  /// plan_steps() for the formulas of the @p options on a @p mesh, with a note if they cut the
  /// steps. Collective.
  template <int dim>
  std::vector<StepEnd>
  plan_run(const Options      &options,
           const Mesh<dim>    &mesh,
           std::vector<double> times,
           const WellSchedule &schedule);

  /// The CSV file and the series, which a run writes as it goes. Collective.
  class StepFiles
  {
  public:
    /// For a run that reports @p n_steps.
    StepFiles(const Options &options, std::size_t n_steps);

    /// For a run with these @p ends.
    StepFiles(const Options &options, const std::vector<StepEnd> &ends);

    /// Counts one more step, whose row of the CSV file comes from write_row(out, is_first).
    void
    add_row(const std::function<void(std::ostream &, bool)> &write_row);

    /// Whether that step needs a frame in the #series.
    bool
    is_frame_due() const;

    /// Those that are reported.
    const std::size_t n_steps;

    TimeSeries series;

  private:
    const Options &options;
    std::ofstream  table;
    std::size_t    n_rows = 0;
  };

  /// What a run in time works with.
  template <int dim>
  struct TimeRun
  {
    /**
     * Advances @p solver through the span, and returns the last solution with the cost and the
     * doubts of all. It lists the @p steps for the report, and writes the series and the CSV file
     * as it goes.
     * @p step_seconds gets the mean time of the steps after the first two. Collective.
     */
    Solution<dim>
    run(Solver<dim> solver, Json &steps, double &step_seconds) const;

    /// Takes one step of the solver.
    Solution<dim>
    advance(const StepEnd &start, const StepEnd &end, Solver<dim> &solver) const;

    const Options                 &options;
    const TimeSpan                &span;
    const Domain<dim>             &domain;
    const ProblemSetup<dim>       &setup;
    const std::vector<Point<dim>> &probes;
  };
} // namespace MFD::CLI
