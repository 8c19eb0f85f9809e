#pragma once

#include "solvers/time/time_stepper.h"

namespace MFD::internal
{
  /// Solves by the mixed method, and takes the long steps of a schedule in parts where the solution
  /// changes too fast for one. Everything is collective.
  class InnerSteps
  {
  public:
    /// Goes on with another @p problem on the same @p mesh, or starts with the first.
    void
    set_problem(const Mesh<3> &mesh, const Problem<3> &problem, const Settings<3> &settings);

    const Problem<3> &
    problem() const
    {
      return solver->model.problem();
    }

    /// Advances to the time @p end. If the step @p follows_jump, a control has changed at its
    /// start.
    void
    advance(double end, bool follows_jump);

    /// Gives the #solution its gradients and fluxes.
    void
    complete_solution()
    {
      solver->complete(solution);
    }

    /// Whether its limit has stopped a @p well at some time in the last advance().
    bool
    has_stopped(const std::string &well) const
    {
      return stepper->stopped_wells.count(well) > 0;
    }

    /// After the last step, with the cost and the worst doubts of all.
    Solution<3> solution;

  private:
    void
    cross(double length, unsigned int depth, bool is_last);

    std::optional<SystemSolver<3>> solver;
    std::optional<TimeStepper<3>>  stepper;

    /// The last times at which a control changed, and at which it did or a well switched between
    /// its rate and its limit.
    double last_jump = 0, last_change = 0;
  };
} // namespace MFD::internal
