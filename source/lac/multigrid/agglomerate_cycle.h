#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /// A cycle for the faces of agglomerates, with any modes. It solves on all faces of one
  /// agglomerate after another, and corrects on the first modes. Collective.
  template <int dim>
  LinearMap
  agglomerate_cycle(const DoFHandler<dim> &faces, const SparseRows &matrix);
} // namespace MFD::internal
