#pragma once

#include <functional>

#include "layering.h"

namespace MFD::internal
{
  /// What two cells of a corner-point grid have in common, which may be part of a side.
  struct Touch
  {
    /// Their numbers in the grid. The second lies further along the #axis: 0, 1, 2 for I, J, K.
    std::array<Index, 2> cells;
    unsigned int         axis;

    /// The area vector, up to its sign.
    Tensor<1, 3> area;
  };

  /// The area vector of the bottom of a @p cell, up to its sign.
  Tensor<1, 3>
  bottom_area(const CornerPointGrid &grid, Index cell);

  /// Visits all pairs of cells that to_cell_list() would join, without making the cells.
  void
  for_each_touch(const CornerPointGrid                    &grid,
                 const Layering                           &layering,
                 const std::function<void(const Touch &)> &visit);
} // namespace MFD::internal
