#pragma once

#include <mfdeal/grid/cell_list.h>

namespace MFD::internal
{
  /// Sums over the cones that join a cell's facets to its last vertex.
  template <int dim>
  struct CellMoments
  {
    Point<dim> origin;
    double     volume = 0, gross_volume = 0, largest_area_square = 0;

    /// Of the facets' centers times the cones' volumes, and of their area vectors.
    Tensor<1, dim> moment, gap;
  };

  template <int dim>
  CellMoments<dim>
  moments_of(const CellList<dim> &cells, Index cell);
} // namespace MFD::internal
