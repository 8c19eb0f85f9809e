#include "experiments.h"

namespace MFD::internal
{
  template <int dim>
  Experiments<dim>::Experiments(const Sample<dim>             &sample,
                                const Method                   method,
                                Settings<dim>                  choices,
                                Barriers<dim>                  barriers,
                                const std::vector<Connection> &connections)
    : sides(nearest_sides<dim>(sample.shape))
    , sample(sample)
    , method(method)
    , settings(std::move(choices))
    , ids(sample.mesh.boundary_ids())
  {
    rock.diffusion         = piecewise_constant(sample.mesh, sample.diffusion);
    rock.barriers          = std::move(barriers);
    rock.connections       = connections;
    rock.default_condition = BoundaryCondition<dim>();
  }

  template <int dim>
  bool
  Experiments<dim>::is_open(const unsigned int axis) const
  {
    return sample.conditions != Conditions::fixed ||
           ids.count(2 * sides[axis]) + ids.count(2 * sides[axis] + 1) == 2;
  }

  template <int dim>
  bool
  Experiments<dim>::fixes(const unsigned int axis, const BoundaryId id) const
  {
    return sample.conditions == Conditions::fixed ?
             id / 2 == sides[axis] :
             sample.conditions == Conditions::linear && id < Sample<dim>::wall;
  }

  template <int dim>
  double
  Experiments<dim>::per_power(const unsigned int axis) const
  {
    const Tensor<1, dim> &area = sample.shape.areas[sides[axis]];
    return sample.conditions == Conditions::fixed ?
             sample.shape.spans[sides[axis]] * area / area.norm_square() :
             1 / sample.shape.volume;
  }

  template <int dim>
  Solution<dim>
  Experiments<dim>::solve(const unsigned int axis)
  {
    using Condition      = BoundaryCondition<dim>;
    Problem<dim> problem = rock;
    const double start =
      sample.conditions == Conditions::linear ? sample.mesh.bounding_box().first[axis] : 0;
    for (const BoundaryId id : ids)
      problem.boundary_conditions[id] =
        !fixes(axis, id) ?
          Condition() :
        sample.conditions == Conditions::fixed ?
          Condition::dirichlet(id % 2 == 0 ? 1. : 0.) :
          Condition::dirichlet([=](const Point<dim> &x) { return start - x[axis]; });
    if (sample.conditions == Conditions::periodic)
      problem.mean_gradient[axis] = -1;
    if (!solver)
      return solver.emplace(sample.mesh, problem, method, settings).solve();
    solver->set_mean_gradient(problem.mean_gradient);
    for (const auto &[id, condition] : problem.boundary_conditions)
      solver->set_boundary_condition(id, condition);
    return solver->solve();
  }

  template class Experiments<2>;
  template class Experiments<3>;
} // namespace MFD::internal
