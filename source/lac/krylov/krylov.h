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

  /// A system from which unknowns have been eliminated, and which the Goal refers to.
  struct OriginalSystem
  {
    /// The residual_norms() of its right-hand side.
    std::array<double, 2> first_norms;

    /// Those that it has if the smaller system has this residual. It costs nearly half a step.
    std::function<std::array<double, 2>(const Vector &)> norms_at;
  };

  /// A system whose rows are weighed by the inverse of its diagonal.
  struct KrylovSystem
  {
    const LinearMap           &matrix, &preconditioner;
    const std::vector<double> &inverse_diagonal;

    /// If a symmetric one stands for another, which then takes the place of the diagonal.
    const OriginalSystem *original = nullptr;
  };

  /// The two norms of a Defect: the 2-norm of the @p residual over the diagonal, and its 1-norm.
  /// Collective.
  std::array<double, 2>
  residual_norms(const Vector &residual, const std::vector<double> &inverse_diagonal);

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
