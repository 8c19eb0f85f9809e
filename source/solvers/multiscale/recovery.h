#pragma once

#include "local_problem.h"
#include "solvers/methods/discretization.h"

// From the unknowns of multiscale agglomerates to the fine cells, and back to the agglomerates.
namespace MFD::internal
{
  /// The solution on the fine cells, without its boundary fluxes. Each face has the mean of what
  /// the local @p problems on its two sides give. Collective.
  template <int dim>
  Solution<dim>
  recover_fine_cells(const Discretization<dim>            &method,
                     const MultiscaleSpace<dim>           &space,
                     const std::vector<LocalProblem<dim>> &problems,
                     const Potential                      &u,
                     const Flows                          &flows);

  /// The solution on the agglomerates of a @p dof_handler that holds the means and sums of a @p
  /// fine one, which has these @p fine_modes, and that one itself.
  template <int dim>
  Solution<dim>
  coarsened(const DoFHandler<dim> &dof_handler,
            const FaceModes<dim>  &fine_modes,
            Solution<dim>          fine);
} // namespace MFD::internal
