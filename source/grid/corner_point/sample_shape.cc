#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/sample_shape.h>

#include "layering.h"
#include "outer_shape.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// One side of a box of cells.
    struct OuterSide
    {
      /// Adds the face of @p cell across an @p axis, at its low (0) or high (1) @p end.
      void
      add(const CornerPointGrid &grid,
          const Index            cell,
          const unsigned int     axis,
          const unsigned int     end,
          const bool             marks_place)
      {
        std::array<Point<3>, 4> x;
        for (unsigned int i = 0; i < 4; ++i)
          {
            const unsigned int corner =
              (end << axis) + ((i % 2) << ((axis + 1) % 3)) + ((i / 2) << ((axis + 2) % 3));
            x[i] = point_on(grid.pillars[grid.pillar_index(cell, corner)],
                            grid.depths[grid.depth_index(cell, corner)]);
          }
        const Tensor<1, 3> middle = (x[0] + x[1] + x[2] + x[3]) / 4;
        if (!std::isfinite(middle.norm()))
          return;
        n_faces += 1;
        middles += middle;
        for (unsigned int s = 0; s < 4; ++s)
          {
            const Tensor<1, 3> a    = x[corners_around[s]] - middle,
                               b    = x[corners_around[(s + 1) % 4]] - middle,
                               part = 0.5 * dealii::cross_product_3d(a, b);
            area += part;
            if (marks_place)
              {
                weight += part.norm();
                moment += part.norm() * (middle + (a + b) / 3);
              }
          }
      }

      Tensor<1, 3>
      center() const
      {
        return weight > 0 ? moment / weight : middles / n_faces;
      }

      Tensor<1, 3> area, moment, middles;
      double       weight = 0, n_faces = 0;
    };

  } // namespace

  OuterShape
  internal::outer_shape(const CornerPointGrid &grid)
  {
    const Layering                          layering(grid);
    const std::vector<bool>                 is_filled = layering.filled_columns(grid);
    std::array<std::array<OuterSide, 2>, 3> sides;
    OuterShape                              result;
    SampleShape<3>                         &shape = result.shape;
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      if (const auto place = grid.position(cell); layering.is_in_box(place))
        {
          if (const double volume = signed_volume(grid, cell); std::isfinite(volume))
            shape.volume += std::abs(volume);
          // The depths of an empty column may be mere placeholders.
          for (unsigned int d = 0; d < 3; ++d)
            for (unsigned int end = 0; end < 2; ++end)
              if (place[d] == layering.box[end][d])
                sides[d][end].add(grid, cell, d, end, d < 2 || is_filled[cell % is_filled.size()]);
        }
    for (unsigned int d = 0; d < 3; ++d)
      {
        const auto &[low, high]   = sides[d];
        result.pinches_out[d]     = low.weight == 0 || high.weight == 0;
        shape.spans[d]            = high.center() - low.center();
        const Tensor<1, 3> normal = (low.area + high.area) / (low.area + high.area).norm();
        if (result.pinches_out[d])
          shape.areas[d] = shape.volume / shape.spans[d].norm_square() * shape.spans[d];
        else
          shape.areas[d] = (layering.is_right_handed ? 2 : -2) /
                           (1 / (low.area * normal) + 1 / (high.area * normal)) * normal;
      }
    return result;
  }

  SampleShape<3>
  sample_shape(const CornerPointGrid &grid)
  {
    const auto [shape, pinches_out] = outer_shape(grid);
    for (unsigned int d = 0; d < 3; ++d)
      AssertThrow(!pinches_out[d],
                  ExcInput("The grid pinches out on a side across ",
                           "IJK"[d],
                           ", so it has no effective K along that."));
    return shape;
  }

} // namespace MFD
