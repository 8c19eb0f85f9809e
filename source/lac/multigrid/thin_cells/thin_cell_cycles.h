#pragma once

#include "anisotropy.h"
#include "lac/matrices/sparse_rows.h"

// Preconditioners for meshes with thin cells; doc/linear-solvers.md explains them. All are
// collective.
namespace MFD::internal
{
  /// For a @p matrix on Space::nodes: aggregates that follow the distances in the metric of K.
  template <int dim>
  LinearMap
  thin_nodal_cycle(const DoFHandler<dim>    &nodes,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy);

  /// For one on Space::faces: patches on pairs of lines, and two coarse spaces, of the nodes and of
  /// the weak faces.
  template <int dim>
  LinearMap
  thin_mixed_cycle(const DoFHandler<dim>    &faces,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy);

  /// Factorizes such a matrix without the weak faces' higher modes, which it smooths. On warped
  /// layers that leaves a third of each separator, and so costs far less than the whole.
  template <int dim>
  LinearMap
  reduced_factorization(const DoFHandler<dim>    &faces,
                        const SparseRows         &matrix,
                        const CellDiffusion<dim> &diffusion);
} // namespace MFD::internal
