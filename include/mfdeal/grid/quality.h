#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /// How regular a cell is, measured on the simplices that join its facets to its centroid.
  struct CellQuality
  {
    /// The least ratio of inradius to diameter of these simplices; negative if one is inverted.
    double simplex_shape;

    /// The radius of the ball about the centroid that sees the whole cell, over the cell's
    /// diameter.
    double star_radius;

    /// The largest angle, in radians, between a facet and its face.
    double warp;
  };

  /// The regularity of an owned @p cell of a mesh without agglomerates.
  template <int dim>
  CellQuality
  cell_quality(const Mesh<dim> &mesh, Index cell);

} // namespace MFD
