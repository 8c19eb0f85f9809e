#pragma once

#include <mfdeal/io/cell_output.h>

#include "cli/reports/report.h"
#include "cli/setup/problem_setup.h"

namespace MFD::CLI
{
  /// The steps that --time asks for.
  struct Schedule
  {
    /// Throws unless the options of a run in time fit together, and its files can be written.
    /// Collective.
    explicit Schedule(const Options &options);

    /// The time after a @p step, counted from 1.
    double
    time_after(unsigned int step) const;

    /// The files that the run writes, but for the frames of a series.
    std::vector<std::string> outputs;

    double       end, growth = 1;
    unsigned int n_steps;
  };

  /// Whether --output names a series.
  bool
  wants_series(const Options &options);

  /// What a run in time works with.
  template <int dim>
  struct TimeRun
  {
    /**
     * Advances @p solver through the schedule, and returns the last solution with the cost of all.
     * It lists the @p steps for the report, and writes the series and the CSV file as it goes.
     * @p step_seconds gets the mean time of the steps after the first two. Collective.
     */
    Solution<dim>
    run(Solver<dim> solver, Json &steps, double &step_seconds) const;

    const Options                 &options;
    const Schedule                &schedule;
    const Domain<dim>             &domain;
    const ProblemSetup<dim>       &setup;
    const std::vector<Point<dim>> &probes;
  };
} // namespace MFD::CLI
