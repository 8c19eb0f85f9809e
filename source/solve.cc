#include <mfdeal/solve.h>

#include "elements/methods.h"

namespace MFD
{
  template <int dim>
  Solution<dim>
  solve(const Mesh<dim>     &mesh,
        const Problem<dim>  &problem,
        const Method         method,
        const Settings<dim> &settings)
  {
    if (!is_mimetic(method))
      return internal::solve_with_elements(mesh, problem, method, settings);
    return Solver<dim>(mesh, problem, method, settings).solve();
  }

  template Solution<2>
  solve(const Mesh<2> &, const Problem<2> &, Method, const Settings<2> &);
  template Solution<3>
  solve(const Mesh<3> &, const Problem<3> &, Method, const Settings<3> &);
} // namespace MFD
