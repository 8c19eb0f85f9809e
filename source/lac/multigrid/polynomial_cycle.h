#pragma once

#include "lac/matrices/sparse_rows.h"
#include "thin_cells/anisotropy.h"

namespace MFD::internal
{
  /// The multigrid for the @p faces of a degree above 1. It smooths, on thin cells by patches,
  /// and corrects by the two spaces of the lowest order: the vertex functions, and the
  /// faces' means. Collective.
  template <int dim>
  LinearMap
  polynomial_cycle(const DoFHandler<dim>    &faces,
                   const SparseRows         &matrix,
                   const CellDiffusion<dim> &diffusion,
                   const Anisotropy         &anisotropy);
} // namespace MFD::internal
