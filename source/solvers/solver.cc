#include <mfdeal/solvers/solver.h>

#include "checks.h"
#include "solvers/time/time_stepper.h"
#include "system_solver.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  class Solver<dim>::Implementation : public SystemSolver<dim>
  {
  public:
    using Part = typename Model<dim>::Part;

    Implementation(const Mesh<dim>     &mesh,
                   const Problem<dim>  &problem,
                   const Method         method,
                   const Settings<dim> &settings)
      : SystemSolver<dim>(mesh, problem, method, settings)
      , boundary_ids(mesh.boundary_ids())
    {
      if (problem.transient)
        stepper.emplace(*this);
      else
        this->update();
    }

    /// From a @p start, unless that is null.
    Solution<dim>
    solve_steady(const Solution<dim> *const start, const bool is_last)
    {
      AssertThrow(!stepper, ExcInput("This problem is transient: solve it by Solver::advance()."));
      Solution<dim> solution =
        start != nullptr ? this->solve_from(*start) : this->solve(nullptr, is_last);
      return this->model.method().present(std::move(solution));
    }

    Well<dim> &
    change_well(const std::string &name)
    {
      AssertThrow(this->model.problem().wells.count(name) > 0,
                  ExcInput("The problem has no well '", name, "'."));
      return this->model.change(Part::conditions).wells.at(name);
    }

    /// Known beforehand, so that no set function communicates: a callback that calls them may throw
    /// on one rank.
    const std::set<BoundaryId> boundary_ids;

    std::optional<TimeStepper<dim>> stepper;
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
  Solver<dim>::set_diffusion(const TensorCoefficient<dim> &diffusion)
  {
    implementation->model.change(Implementation::Part::diffusion).diffusion = diffusion;
  }

  template <int dim>
  void
  Solver<dim>::set_source(const ScalarCoefficient<dim> &source)
  {
    implementation->model.change(Implementation::Part::source).source = source;
  }

  template <int dim>
  void
  Solver<dim>::set_boundary_condition(const BoundaryId id, const BoundaryCondition<dim> &condition)
  {
    check_boundary_id(implementation->boundary_ids, id);
    Problem<dim> &changed = implementation->model.change(Implementation::Part::conditions);
    // The implicit default would change with the first condition.
    changed.default_condition =
      BoundaryCondition<dim>(changed.condition(dealii::numbers::invalid_boundary_id));
    changed.boundary_conditions[id] = condition;
  }

  template <int dim>
  void
  Solver<dim>::set_default_condition(const BoundaryCondition<dim> &condition)
  {
    implementation->model.change(Implementation::Part::conditions).default_condition = condition;
  }

  template <int dim>
  void
  Solver<dim>::set_mean_gradient(const Tensor<1, dim> &gradient)
  {
    implementation->model.change(Implementation::Part::conditions).mean_gradient = gradient;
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
    implementation->dof_handler.check_dofs();
    check_solution(implementation->dof_handler.mesh(), start);
    return implementation->solve_steady(&start, false);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::advance(const double length, const DataSetter &set_data)
  {
    AssertThrow(implementation->stepper, ExcInput("A time step needs Problem::transient."));
    Solution<dim> solution = implementation->stepper->advance(length, set_data);
    return implementation->model.method().present(std::move(solution));
  }

  template <int dim>
  void
  Solver<dim>::resume(const Solution<dim> &solution)
  {
    AssertThrow(implementation->stepper, ExcInput("A run in time needs Problem::transient."));
    implementation->dof_handler.check_dofs();
    implementation->stepper->resume(solution);
  }

  template <int dim>
  double
  Solver<dim>::time() const
  {
    return implementation->stepper ? implementation->stepper->time() : 0;
  }

  template <int dim>
  void
  Solver<dim>::set_well_control(const std::string &name, const WellControl &control)
  {
    Well<dim> &well = implementation->change_well(name);
    well.control    = control;
    well.is_shut    = false;
  }

  template <int dim>
  void
  Solver<dim>::set_well_limits(const std::string &name, const WellLimits &limits)
  {
    implementation->change_well(name).limits = limits;
  }

  template <int dim>
  void
  Solver<dim>::shut_well(const std::string &name)
  {
    implementation->change_well(name).is_shut = true;
  }

  template <int dim>
  const Problem<dim> &
  Solver<dim>::problem() const
  {
    return implementation->model.problem();
  }

  template <int dim>
  const DoFHandler<dim> &
  Solver<dim>::dof_handler() const
  {
    return implementation->unknowns();
  }

  template <int dim>
  const dealii::AffineConstraints<double> &
  Solver<dim>::constraints() const
  {
    return implementation->system.constraints;
  }

  template <int dim>
  const Matrix &
  Solver<dim>::matrix() const
  {
    return implementation->system.trilinos_matrix();
  }

  template class Solver<2>;
  template class Solver<3>;
} // namespace MFD
