#pragma once

#include <mfdeal/io/cell_output.h>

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

    /// The ends of the solver's steps, after its present time.
    std::vector<StepEnd>
    plan(const Solver<dim> &solver) const;

    /// Takes one of them.
    Solution<dim>
    advance(const StepEnd &start, const StepEnd &end, Solver<dim> &solver) const;

    const Options                 &options;
    const TimeSpan                &span;
    const Domain<dim>             &domain;
    const ProblemSetup<dim>       &setup;
    const std::vector<Point<dim>> &probes;
  };
} // namespace MFD::CLI
