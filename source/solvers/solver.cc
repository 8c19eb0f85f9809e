#include <mfdeal/solvers/solver.h>

#include "checks.h"
#include "solvers/time/initial_state.h"
#include "system_solver.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  class Solver<dim>::Implementation : public SystemSolver<dim>
  {
  public:
    Implementation(const Mesh<dim>     &mesh,
                   const Problem<dim>  &equation,
                   const Method         method,
                   const Settings<dim> &choices)
      : SystemSolver<dim>(mesh, equation, method, choices)
    {
      if (equation.transient)
        history.emplace(initial_state(
          mesh, this->data->seals, equation.transient->initial, method == Method::nodal));
      else
        this->read_data();
    }

    Solution<dim>
    solve_steady(const std::vector<double> *const start, const bool is_last)
    {
      AssertThrow(!history, ExcInput("This problem is transient: solve it by Solver::advance()."));
      return this->solve(start, is_last);
    }

    Solution<dim>
    advance(double length, const DataSetter &set_data)
    {
      AssertThrow(history, ExcInput("A time step needs Problem::transient."));
      AssertThrow(
        std::isfinite(length + 1 / length) && history->time() + length > history->time(),
        ExcInput(
          "A time step must be positive, and not lost in rounding beside the time, but it is ",
          length,
          "."));
      length = history->snapped(length);
      std::optional<std::vector<double>> start;
      if (history->time() > 0)
        start = history->guess(length);
      if (set_data && history->can_step(length))
        set_data(history->time() + length);
      Solution<dim> solution = history->can_step(length) ? take(history->step(length), start) :
                                                           start_up(length, set_data, start);
      history->accept(length, {solution.values, solution.vertex_values}, this->dofs_of(solution));
      solution.time = history->time();
      return solution;
    }

    std::optional<TimeHistory> history;

  private:
    Solution<dim>
    take(TimeStep step, const std::optional<std::vector<double>> &start)
    {
      this->set_step(std::move(step));
      return this->solve(start ? &*start : nullptr);
    }

    /// Takes a step without a past in a few parts, by the backward Euler method, which damps an
    /// abrupt start.
    Solution<dim>
    start_up(const double                       length,
             const DataSetter                  &set_data,
             std::optional<std::vector<double>> start)
    {
      constexpr unsigned int n_parts = 4;
      Solution<dim>          solution;
      for (unsigned int part = 1; part <= n_parts; ++part)
        {
          if (set_data)
            set_data(history->time() + length * part / n_parts);
          if (part > 1)
            start = this->dofs_of(solution);
          const Statistics earlier = solution.statistics;
          solution                 = take(
            {n_parts / length,
             part == 1 ? history->state() : TimeState{solution.values, solution.vertex_values}},
            start);
          solution.statistics += earlier;
        }
      return solution;
    }
  };

  template <int dim>
  Solver<dim>::Solver(const Mesh<dim>     &mesh,
                      const Problem<dim>  &problem,
                      const Method         method,
                      const Settings<dim> &settings)
    : implementation(std::make_unique<Implementation>(mesh, problem, method, settings))
  {
  }

  template <int dim>
  Solver<dim>::Solver(Solver &&) noexcept = default;

  template <int dim>
  Solver<dim> &
  Solver<dim>::operator=(Solver &&) noexcept = default;

  template <int dim>
  Solver<dim>::~Solver() = default;

  template <int dim>
  void
  Solver<dim>::set_source(const ScalarCoefficient<dim> &source)
  {
    implementation->problem.source = source;
    implementation->has_new_source = true;
  }

  template <int dim>
  void
  Solver<dim>::set_boundary_condition(const BoundaryId id, const BoundaryCondition<dim> &condition)
  {
    Problem<dim> changed = problem();
    // The implicit default would change with the first condition.
    changed.default_condition       = problem().condition(dealii::numbers::invalid_boundary_id);
    changed.boundary_conditions[id] = condition;
    if (problem().boundary_conditions.count(id) == 0)
      check_boundary_ids(dof_handler().mesh(), changed);
    implementation->problem            = std::move(changed);
    implementation->has_new_conditions = true;
  }

  template <int dim>
  void
  Solver<dim>::set_default_condition(const BoundaryCondition<dim> &condition)
  {
    implementation->problem.default_condition = condition;
    implementation->has_new_conditions        = true;
  }

  template <int dim>
  void
  Solver<dim>::set_mean_gradient(const Tensor<1, dim> &gradient)
  {
    implementation->problem.mean_gradient = gradient;
    implementation->has_new_conditions    = true;
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve() &
  {
    return implementation->solve_steady(nullptr, false);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve() &&
  {
    return implementation->solve_steady(nullptr, true);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve(const Solution<dim> &start)
  {
    const std::vector<double> dofs = implementation->dofs_of(start);
    return implementation->solve_steady(&dofs, false);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::advance(const double length, const DataSetter &set_data)
  {
    return implementation->advance(length, set_data);
  }

  template <int dim>
  double
  Solver<dim>::time() const
  {
    return implementation->history ? implementation->history->time() : 0;
  }

  template <int dim>
  void
  Solver<dim>::set_well_control(const std::string &name, const WellControl &control)
  {
    const auto well = implementation->problem.wells.find(name);
    AssertThrow(well != problem().wells.end(), ExcInput("The problem has no well '", name, "'."));
    well->second.control               = control;
    implementation->has_new_conditions = true;
  }

  template <int dim>
  const Problem<dim> &
  Solver<dim>::problem() const
  {
    return implementation->problem;
  }

  template <int dim>
  const DoFHandler<dim> &
  Solver<dim>::dof_handler() const
  {
    return implementation->dof_handler;
  }

  template <int dim>
  const dealii::AffineConstraints<double> &
  Solver<dim>::constraints() const
  {
    return implementation->constraints;
  }

  template <int dim>
  const Matrix &
  Solver<dim>::matrix() const
  {
    return implementation->trilinos_matrix();
  }

  template class Solver<2>;
  template class Solver<3>;
} // namespace MFD
