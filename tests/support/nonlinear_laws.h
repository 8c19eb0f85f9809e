#pragma once

#include <mfdeal/estimates/diagnosis.h>

#include "channels.h"

namespace Testing
{
  /// The coefficient that is this @p function of u alone.
  template <typename Function>
  auto
  of_u(const Function &function)
  {
    return [function](const auto &, const auto &, const double u) { return function(u); };
  }

  /// K = 3 u between two heads.
  template <int dim>
  Problem<dim>
  dupuit_problem(const double left, const double right)
  {
    Problem<dim> problem;
    problem.diffusion           = of_u([](const double u) { return 3 * u; });
    problem.boundary_conditions = {{0, BoundaryCondition<dim>::dirichlet(left)},
                                   {1, BoundaryCondition<dim>::dirichlet(right)}};
    return problem;
  }

  /// Whether a @p solution gets a warning with this @p text.
  template <int dim>
  bool
  warns_of(const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           const Method         method,
           const Solution<dim> &solution,
           const char          *text,
           const Settings<dim> &settings = {})
  {
    return internal::join(diagnose(mesh, problem, method, solution, settings).warnings)
             .find(text) != std::string::npos;
  }
} // namespace Testing
