#pragma once

#include <mfdeal/solvers/settings.h>

#include "lac/krylov/convergence.h"
#include "solvers/pieces/floating_pieces.h"

namespace MFD::internal
{
  /// Solves by Method::fe or Method::rt. Collective.
  template <int dim>
  Solution<dim>
  solve_with_elements(const Mesh<dim>     &mesh,
                      const Problem<dim>  &problem,
                      Method               method,
                      const Settings<dim> &settings);

  /// What each of them is given.
  template <int dim>
  struct Task
  {
    const Mesh<dim>           &mesh;
    const Problem<dim>        &problem;
    const Settings<dim>       &settings;
    const FloatingPieces<dim> &floating;
  };

  /// What each of them returns.
  template <int dim>
  struct ElementResult
  {
    /// With this rank's part of the boundary fluxes.
    Solution<dim> solution;

    /// Each cell's integral of g.
    std::vector<double> sources;

    /// The sum of the sizes of the flows through this rank's boundary faces.
    double boundary_gross = 0;

    Convergence convergence;
  };

  template <int dim>
  ElementResult<dim>
  solve_finite_elements(const Task<dim> &task);
  template <int dim>
  ElementResult<dim>
  solve_raviart_thomas(const Task<dim> &task);
} // namespace MFD::internal
