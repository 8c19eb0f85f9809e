#pragma once

#include "lac/krylov/linear_solver.h"
#include "solvers/model/boundary_faces.h"

// What the methods with vertex values have in common.
namespace MFD::internal
{
  /// The vertices with Dirichlet data. Where two parts of the boundary meet, the lower id decides.
  template <int dim>
  struct FixedVertices
  {
    /// Collective.
    FixedVertices(const Mesh<dim> &mesh, const Problem<dim> &problem, const ClosedFaces &closed);

    std::vector<char>   is_fixed;
    std::vector<double> values;
  };

  /**
   * Adds this rank's Dirichlet faces to the boundary fluxes of @p solution, and gives the other ids
   * an entry.
   *
   * @p outflows holds, for each fixed vertex, this rank's part of the residual of its equation, so
   * the total is conservative. Each face takes its cell's flux, and a share of what that leaves
   * over. Returns the sum of the sizes of the faces' flows.
   */
  template <int dim>
  double
  add_dirichlet_fluxes(const Mesh<dim>    &mesh,
                       const Problem<dim> &problem,
                       const ClosedFaces  &closed,
                       std::vector<double> outflows,
                       Solution<dim>      &solution);

  /// Whether advection is absent, or else whether it dominates diffusion in any cell. Collective.
  template <int dim>
  Character
  character(const Mesh<dim> &mesh, const Problem<dim> &problem);
} // namespace MFD::internal
