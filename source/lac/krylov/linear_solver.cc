#include "linear_solver.h"

#include <mfdeal/base/exceptions.h>

#include "base/huge_pages.h"
#include "base/stopwatch.h"
#include "custom_preconditioner.h"
#include "lac/matrices/block_rows.h"
#include "lac/trilinos.h"
#include "recycled_space.h"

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

  LinearSolver::LinearSolver(std::vector<double>                inverse_diagonal,
                             const std::function<SparseRows()> &rows,
                             const DoFIndex                     n_rows,
                             const Choices                     &choices,
                             LinearSolverSettings               chosen)
    : character(choices.character)
    , settings(std::move(chosen))
    , weights(std::move(inverse_diagonal))
  {
    start(rows, n_rows, choices);
  }

  void
  LinearSolver::start(const std::function<SparseRows()> &rows,
                      const double                       n_rows,
                      const Choices                     &choices)
  {
    if (const std::optional<CustomPreconditioner> &custom = settings.preconditioner)
      {
        if (!custom->is_symmetric && character == Character::symmetric)
          character = Character::mildly_advective; // which takes GMRES
        reserves.push_back({custom->name, [&] { return build_custom(*custom, choices.matrix); }});
        return build_next_preconditioner();
      }

    // In 3D such a factorization takes a few gigabytes and minutes. The partial one has a third of
    // each separator, so it takes 4 times the rows in that memory, and about a fortieth of the
    // time.
    constexpr double most_rows_to_factorize_unasked = 300'000;
    constexpr double partial_rows_factor = 4, partial_cost_factor = 1. / 40;
    // Nested dissection takes n^2 operations in 3D and n^1.5 in 2D. The factors were measured on
    // boxes.
    constexpr double cost_per_row_in_3d = 0.013, cost_per_root_in_2d = 0.15;
    const double     cost = choices.dimension == 3 ? cost_per_row_in_3d * n_rows :
                                                     cost_per_root_in_2d * std::sqrt(n_rows);
    if (settings.direct || n_rows <= most_rows_to_factorize_unasked)
      reserves.push_back({"factorization", [rows] { return factorization(rows()); }, cost});
    if (!settings.direct && choices.reduced_factorization &&
        n_rows <= partial_rows_factor * most_rows_to_factorize_unasked)
      reserves.push_back(
        {"partial factorization", choices.reduced_factorization, partial_cost_factor * cost});
    if (!settings.direct && character != Character::symmetric)
      reserves.push_back({"ILU", [rows] { return incomplete_factorization(rows()); }, HUGE_VAL});
    if (!settings.direct && character != Character::advective)
      reserves.push_back(choices.multigrid);
    build_next_preconditioner();
  }

  void
  LinearSolver::build_next_preconditioner()
  {
    Stopwatch stopwatch;
    for (bool is_built = false; !is_built;)
      try
        {
          const Candidate next = std::move(reserves.back());
          reserves.pop_back();
          preconditioner = next.build();
          own_iteration  = next.own_iteration;
          name           = next.name;
          step_cost      = next.step_cost;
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
  LinearSolver::solve(Equations &equations, RecycledSpace *const recycled)
  {
    Vector       residual, correction;
    const double reference = equations.start(residual);
    set_to_zero(correction, residual.get_partitioner());
    const LinearMap multiply = [&](const double *x, double *y) { equations.multiply(x, y); };
    std::optional<std::vector<double>> change;
    const auto                         correct = [&] {
      equations.correct(correction);
      if (recycled != nullptr && !change)
        change = large_copy(correction);
      else if (recycled != nullptr)
        split_vector(change->size())
          .for_each(
            [to = change->data(), from = correction.begin()](const Index i) { to[i] += from[i]; });
    };
    bool may_project = recycled != nullptr && !recycled->empty();
    // A preconditioner that suits needs far fewer iterations. GMRES gets three of its restarts.
    const unsigned int trial_length = character == Character::symmetric ? 300 : 180;
    Convergence        state;
    while (true)
      {
        const unsigned int limit =
          reserves.empty() ? settings.max_iterations :
                             std::min(state.iterations + trial_length, settings.max_iterations);
        bool       is_hopeless = false;
        const auto improve     = [&](Goal goal) {
          if (is_hopeless)
            return 0U;
          goal.cost_of_alternative = reserves.empty() ? HUGE_VAL : reserves.back().cost / step_cost;
          if (std::exchange(may_project, false))
            {
              const auto before = residual_norms(residual, weights);
              recycled->project(multiply, residual, correction);
              correct();
              const auto after = residual_norms(residual, weights);
              goal.error_reduction *= after[0] > 0 ? before[0] / after[0] : 1;
              goal.mass_reduction *= after[1] > 0 ? before[1] / after[1] : 1;
              if (std::min(goal.error_reduction, goal.mass_reduction) >= 1)
                return 0U;
            }
          std::optional<Outcome> outcome =
            own_iteration ? own_iteration(weights, goal, residual, correction) : std::nullopt;
          if (!outcome)
            outcome = iterate({multiply, preconditioner, weights},
                              character == Character::symmetric,
                              goal,
                              residual,
                              correction);
          correct();
          is_hopeless = outcome->has_given_up;
          return outcome->steps;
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
    if (change)
      recycled->add(std::move(*change));
    return state;
  }
} // namespace MFD::internal
