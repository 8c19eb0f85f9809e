#include "linear_solver.h"

#include <mfdeal/base/exceptions.h>

#include "base/stopwatch.h"
#include "krylov.h"
#include "lac/matrices/block_rows.h"
#include "lac/trilinos.h"

namespace MFD::internal
{
  LinearSolver::LinearSolver(const SparseRows    &matrix,
                             const Choices       &choices,
                             LinearSolverSettings chosen)
    : character(choices.character)
    , settings(std::move(chosen))
    , weights(matrix.inverse_diagonal())
  {
    start([matrix] { return matrix; }, matrix.layout->size(), choices);
  }

  LinearSolver::LinearSolver(const std::shared_ptr<const BlockRows> &matrix,
                             const Choices                          &choices,
                             LinearSolverSettings                    chosen)
    : character(choices.character)
    , settings(std::move(chosen))
    , weights(inverse_sizes(matrix->diagonal()))
  {
    start([matrix] { return matrix->all_modes(); }, matrix->dofs->size(), choices);
  }

  void
  LinearSolver::start(const std::function<SparseRows()> &rows,
                      const double                       n_rows,
                      const Choices                     &choices)
  {
    constexpr double most_rows_to_factorize_unasked = 300'000;
    // Nested dissection, as measured on boxes.
    const double cost = choices.dimension == 3 ? 0.013 * n_rows : 0.15 * std::sqrt(n_rows);
    if (settings.direct || n_rows <= most_rows_to_factorize_unasked)
      reserves.push_back({[rows] { return factorization(rows()); }, cost});
    if (!settings.direct && choices.reduced_factorization &&
        n_rows <= 4 * most_rows_to_factorize_unasked)
      reserves.push_back({choices.reduced_factorization, cost / 40});
    if (!settings.direct && character != Character::symmetric)
      reserves.push_back({[rows] { return incomplete_factorization(rows()); }, HUGE_VAL});
    if (!settings.direct && character != Character::advective)
      reserves.push_back({choices.multigrid, 0});
    build_next_preconditioner();
  }

  void
  LinearSolver::build_next_preconditioner()
  {
    Stopwatch stopwatch;
    for (bool is_built = false; !is_built;)
      try
        {
          const Factory build = std::move(reserves.back().build);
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
    const LinearMap    multiply = [&](const double *x, double *y) { equations.multiply(x, y); };
    const unsigned int trial    = character == Character::symmetric ? 300 : 180;
    Convergence        state;
    while (true)
      {
        const unsigned int limit       = reserves.empty() ?
                                           settings.max_iterations :
                                           std::min(state.iterations + trial, settings.max_iterations);
        bool               is_hopeless = false;
        const auto         improve     = [&](Goal goal) {
          if (is_hopeless)
            return 0U;
          goal.patience         = reserves.empty() ? HUGE_VAL : reserves.back().cost;
          const Outcome outcome = iterate({multiply, preconditioner, weights},
                                          character == Character::symmetric,
                                          goal,
                                          residual,
                                          correction);
          equations.correct(correction);
          is_hopeless = outcome.has_given_up;
          return outcome.steps;
        };
        converge([&] { return equations.measure(residual); },
                 improve,
                 reference,
                 settings,
                 residual.get_mpi_communicator(),
                 limit,
                 state);
        // A stronger preconditioner cannot help where rounding limits the flows.
        const bool is_cut_short = is_hopeless || state.iterations >= limit;
        const bool is_good =
          state.is_accurate &&
          (!is_cut_short || state.defect.flow_uncertainty() <= trusted_uncertainty);
        if (is_good || reserves.empty() || state.iterations >= settings.max_iterations)
          break;
        build_next_preconditioner();
      }
    state.require_accuracy(settings);
    return state;
  }
} // namespace MFD::internal
