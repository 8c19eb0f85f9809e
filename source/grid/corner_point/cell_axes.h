#pragma once

#include <mfdeal/grid/corner_point.h>

// The directions I, J and K of a corner-point cell.
namespace MFD::internal
{
  /// The eight corners of a @p cell, relative to the first.
  std::array<Tensor<1, 3>, 8>
  corners_of(const CornerPointGrid &grid, Index cell);

  /// The orthonormal rows I, J and K: K is the @p normal of the layer, and I the part of @p along
  /// within it. They are x, y and z if these do not tell.
  Tensor<2, 3>
  layer_axes(const Tensor<1, 3> &along, const Tensor<1, 3> &normal);

  /// Those of a cell with these @p corners.
  Tensor<2, 3>
  layer_axes(const std::array<Tensor<1, 3>, 8> &corners);

  /// Whether a unit vector runs along x, y or z.
  inline bool
  is_coordinate_axis(const Tensor<1, 3> &axis)
  {
    return (axis[0] != 0) + (axis[1] != 0) + (axis[2] != 0) == 1;
  }
} // namespace MFD::internal
