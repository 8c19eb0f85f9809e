#pragma once

#include "traversal.h"

namespace MFD::internal
{
  /// Whether @p point lies in the closed @p cell. Cones count with their signs, so the cell may
  /// be non-convex.
  template <int dim>
  bool
  holds(const Mesh<dim> &mesh, const Index cell, const Point<dim> &point)
  {
    int winding = 0;
    for_each_cone(mesh, cell, [&](const Facet<dim> &facet, Index) {
      if (std::abs(facet.cone_volume()) < 1e-14 * mesh.measure(cell))
        return;
      Tensor<2, dim> corners;
      for (unsigned int i = 0; i < dim; ++i)
        corners[i] = facet.corners[i];
      const Tensor<1, dim> coordinates = (point - mesh.centroid(cell)) * dealii::invert(corners);
      double               sum = 0, least = 1;
      for (unsigned int i = 0; i < dim; ++i)
        {
          sum += coordinates[i];
          least = std::min(least, coordinates[i]);
        }
      const double margin = std::copysign(1e-8, facet.cone_volume());
      if (std::min(least, 1 - sum) >= -margin)
        winding += margin > 0 ? 1 : -1;
    });
    return winding > 0;
  }
} // namespace MFD::internal
