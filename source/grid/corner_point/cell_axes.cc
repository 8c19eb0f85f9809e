#include "cell_axes.h"

#include "layering.h"

namespace MFD::internal
{
  namespace
  {
    /// The unit vector along @p direction, without the components that rounding gave it.
    Tensor<1, 3>
    rounded_unit(Tensor<1, 3> direction)
    {
      // The angle by which rounding turns an edge in map coordinates.
      constexpr double noise  = 1e-9;
      const double     length = direction.norm();
      for (unsigned int d = 0; d < 3; ++d)
        direction[d] = std::abs(direction[d]) > noise * length ? direction[d] : 0;
      return direction / direction.norm();
    }
  } // namespace

  std::array<Tensor<1, 3>, 8>
  corners_of(const CornerPointGrid &grid, const Index cell)
  {
    std::array<Tensor<1, 3>, 8> corners;
    for (unsigned int corner = 0; corner < 8; ++corner)
      corners[corner] = point_on(grid.pillars[grid.pillar_index(cell, corner)],
                                 grid.depths[grid.depth_index(cell, corner)]);
    for (unsigned int corner = 8; corner-- > 0;)
      corners[corner] -= corners[0];
    return corners;
  }

  Tensor<2, 3>
  layer_axes(const Tensor<1, 3> &along, const Tensor<1, 3> &normal)
  {
    const Tensor<1, 3> across = dealii::cross_product_3d(normal, along);
    if (!std::isnormal(across.norm()))
      return dealii::unit_symmetric_tensor<3>();
    Tensor<2, 3> axes;
    axes[2] = rounded_unit(normal);
    axes[1] = rounded_unit(across);
    axes[0] = rounded_unit(dealii::cross_product_3d(axes[1], axes[2]));
    return axes;
  }

  Tensor<2, 3>
  layer_axes(const std::array<Tensor<1, 3>, 8> &corners)
  {
    const auto &x = corners;
    return layer_axes((x[1] - x[0]) + (x[3] - x[2]) + (x[5] - x[4]) + (x[7] - x[6]),
                      dealii::cross_product_3d(x[3] - x[0], x[2] - x[1]) +
                        dealii::cross_product_3d(x[7] - x[4], x[6] - x[5]));
  }
} // namespace MFD::internal
