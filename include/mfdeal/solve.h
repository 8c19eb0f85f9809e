#pragma once

#include <mfdeal/solvers/solver.h>

namespace MFD
{
  /**
   * Solves @p problem on @p mesh; a mimetic method does so with a Solver. Collective, and all ranks
   * throw alike: ExcInput for bad data, ExcNotApplicable if the method does not fit, and ExcFailure
   * if the solver does not converge. Method::fe and Method::rt need a mesh that was made from a
   * Triangulation, without agglomerates.
   */
  template <int dim>
  Solution<dim>
  solve(const Mesh<dim>     &mesh,
        const Problem<dim>  &problem,
        Method               method,
        const Settings<dim> &settings = {});
} // namespace MFD
