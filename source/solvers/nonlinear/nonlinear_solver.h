#pragma once

#include "steering.h"

namespace MFD::internal
{
  /// Solves a Model whose data depend on u, or one stage of its time step, by a sequence of linear
  /// ones. Everything is collective.
  template <int dim>
  class NonlinearSolver
  {
  public:
    /// Solves the model's stand-in, from an earlier solution unless that is null.
    using LinearSolve = std::function<Solution<dim>(const Solution<dim> *)>;

    /// The @p model must outlive it.
    NonlinearSolver(Model<dim> &model, LinearSolve solve_linear)
      : model(model)
      , solve_linear(std::move(solve_linear))
    {
    }

    /// From a @p start, unless that is null. In time it starts from the last stage. Throws
    /// ExcFailure with the history if it does not converge.
    Solution<dim>
    solve(const Solution<dim> *start);

    /// The next stage starts from its past u instead.
    void
    forget_last_stage()
    {
      last_stage.reset();
    }

  private:
    using Proposal = typename Steering<dim>::Proposal;

    /// Where an iteration starts that has no earlier solution, if the data have this @p range.
    ScalarCoefficient<dim>
    first_guess(const AllowedRange &range) const;

    /// Replaces the @p solution of the @p linear problem at some @p samples, and its @p proposal,
    /// by those of Newton's method, unless that fails. The data give u the range @p given.
    void
    take_newton_step(const Sampling<dim>       &sampling,
                     const Linearization<dim>  &linear,
                     const std::vector<double> &samples,
                     const AllowedRange        &given,
                     Solution<dim>             &solution,
                     Proposal                  &proposal);

    Model<dim>                  &model;
    const LinearSolve            solve_linear;
    std::optional<Solution<dim>> last_stage;

    /// Whether the last solve has ended with Newton's method.
    bool needed_newton = false;
  };
} // namespace MFD::internal
