#pragma once

#include <mfdeal/grid/sample_shape.h>

namespace MFD::internal
{
  /// The sample_shape() of a grid that may pinch out.
  struct OuterShape
  {
    /// Across an axis with a side that has no area, it has the grid's mean cross section.
    SampleShape<3> shape;

    /// Whether that is so, for I, J and K.
    std::array<bool, 3> pinches_out{};
  };

  OuterShape
  outer_shape(const CornerPointGrid &grid);
} // namespace MFD::internal
