#pragma once

#include <deal.II/lac/solver_control.h>

#include "convergence.h"
#include "lac/matrices/sparse_rows.h"

// deal.II's Krylov methods, told when to stop by a Goal.
namespace MFD::internal
{
  /// Stops a Krylov method when its residual has fallen by Goal::error_reduction.
  class GoalControl : public dealii::SolverControl
  {
  public:
    explicit GoalControl(const Goal &goal)
      : SolverControl(goal.max_steps, 0, false, false)
      , goal(goal)
    {
    }

    State
    check(unsigned int step, double residual) override;

    /// Runs @p method. Returns whether its result is better than none; the true residual decides
    /// the rest.
    bool
    run(const std::function<void()> &method);

  protected:
    const Goal &goal;
  };

  /// A system whose rows are weighed by the inverse of its diagonal.
  struct KrylovSystem
  {
    const LinearMap           &matrix, &preconditioner;
    const std::vector<double> &inverse_diagonal;
  };

  /// How a run of a Krylov method ended.
  struct Outcome
  {
    unsigned int steps;

    /// Whether it stopped because the alternative seemed cheaper.
    bool has_given_up;
  };

  /**
   * Sets @p correction to a solution for the right-hand side @p residual, by conjugate gradients if
   * the system @p is_symmetric and otherwise by GMRES, or to zero if that diverges. Collective.
   */
  Outcome
  iterate(const KrylovSystem &system,
          bool                is_symmetric,
          const Goal         &goal,
          const Vector       &residual,
          Vector             &correction);
} // namespace MFD::internal
