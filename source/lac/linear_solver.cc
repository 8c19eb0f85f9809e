#include "linear_solver.h"

#include <mfdeal/base/exceptions.h>

#include "base/stopwatch.h"
#include "krylov.h"
#include "trilinos.h"

namespace MFD::internal
{
  LinearSolver::LinearSolver(SparseRows           rows,
                             const Character      character,
                             const Factory       &multigrid,
                             LinearSolverSettings chosen)
    : matrix(std::move(rows))
    , character(character)
    , settings(std::move(chosen))
    , weights(matrix.inverse_diagonal())
  {
    constexpr DoFIndex most_rows_to_factorize_unasked = 300'000;
    if (settings.direct || matrix.layout->size() <= most_rows_to_factorize_unasked)
      reserves.emplace_back([rows = matrix] { return factorization(rows); });
    if (!settings.direct && character != Character::symmetric)
      reserves.emplace_back([rows = matrix] { return incomplete_factorization(rows); });
    if (!settings.direct && character != Character::advective)
      reserves.push_back(multigrid);
    build_next_preconditioner();
  }

  void
  LinearSolver::build_next_preconditioner()
  {
    Stopwatch stopwatch;
    for (bool is_built = false; !is_built;)
      try
        {
          const Factory build = std::move(reserves.back());
          reserves.pop_back();
          preconditioner = build();
          is_built       = true;
        }
      catch (const ExcFailure &)
        {
          if (reserves.empty())
            throw;
        }
    seconds += stopwatch.lap();
  }

  Convergence
  LinearSolver::solve(Equations &equations)
  {
    Vector       residual, correction;
    const double reference = equations.start(residual);
    set_to_zero(correction, residual.get_partitioner());
    const LinearMap multiply = [&](const double *x, double *y) { equations.multiply(x, y); };
    const auto      improve  = [&](const Goal &goal) {
      const unsigned int steps = iterate({multiply, preconditioner, weights},
                                         character == Character::symmetric,
                                         goal,
                                         residual,
                                         correction);
      equations.correct(correction);
      return steps;
    };

    const unsigned int trial = character == Character::symmetric ? 300 : 180;
    Convergence        state;
    while (true)
      {
        const unsigned int limit = reserves.empty() ?
                                     settings.max_iterations :
                                     std::min(state.iterations + trial, settings.max_iterations);
        converge(
          [&] { return equations.measure(residual); }, improve, reference, settings, limit, state);
        // A stronger preconditioner cannot help where rounding limits the flows.
        const bool is_good =
          state.is_accurate &&
          (state.iterations < limit || state.defect.flow_uncertainty() <= trusted_uncertainty);
        if (is_good || reserves.empty() || state.iterations >= settings.max_iterations)
          break;
        build_next_preconditioner();
      }
    state.require_accuracy(settings);
    return state;
  }
} // namespace MFD::internal
