#pragma once

#include <mfdeal/solvers/well.h>

#include "cli/options/time_signals.h"

namespace MFD::CLI
{
  /// What --time asks for.
  struct TimeSpan
  {
    /// Throws if the option is ill-formed.
    explicit TimeSpan(const Options &options);

    /// The @p start and the end of each step. Throws if they are not apart.
    std::vector<double>
    times_from(double start) const;

    double       end, growth = 1;
    unsigned int n_steps;
  };

  /// A time at which a step of the solver ends.
  struct StepEnd
  {
    double time;

    /// Whether the report has it. The others only follow a formula.
    bool is_reported = false;

    /// Whether a formula jumps there.
    bool is_jump = false;
  };

  /// The time at which formulas are read for a solver's @p time in the step from @p start to @p
  /// end. That is a rounded sum of steps, and a jump may lie a little beside the end that stands
  /// for it.
  double
  time_of_data(double time, const StepEnd &start, const StepEnd &end);

  /// The ends of the steps between these @p times, with those of a @p schedule, and cut for the @p
  /// signals. The start comes first.
  std::vector<StepEnd>
  plan_steps(std::vector<double>            times,
             const WellSchedule            &schedule,
             const std::vector<TimeSignal> &signals);
} // namespace MFD::CLI
