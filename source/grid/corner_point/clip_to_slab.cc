#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/sample_shape.h>

#include "layering.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The four corners of a lid, in a cell's order.
    using Lid = std::array<Point<3>, 4>;

    /// The tops and the bottoms of the columns that have cells.
    std::array<std::vector<Lid>, 2>
    outer_lids(const CornerPointGrid &grid, const Layering &layering)
    {
      const std::vector<bool>         is_filled = layering.filled_columns(grid);
      std::array<std::vector<Lid>, 2> lids;
      for (Index column = 0; column < is_filled.size(); ++column)
        for (unsigned int end = 0; end < 2 && is_filled[column]; ++end)
          {
            const Index cell = column + layering.box[end][2] * is_filled.size();
            Lid        &lid  = lids[end].emplace_back();
            for (unsigned int i = 0; i < 4; ++i)
              lid[i] = point_on(grid.pillars[grid.pillar_index(cell, i)],
                                grid.depths[grid.depth_index(cell, 4 * end + i)]);
          }
      return lids;
    }

    /// The space between two parallel planes that lies within all columns.
    struct Slab
    {
      Slab(const std::array<std::vector<Lid>, 2> &lids,
           const Tensor<1, 3>                    &normal,
           const double                           direction)
        : gradient(direction * normal / normal[2])
        , origin(lids[0][0][0][0], lids[0][0][0][1], 0)
      {
        std::array<double, 2> least = {HUGE_VAL, HUGE_VAL}, greatest = {-HUGE_VAL, -HUGE_VAL};
        for (unsigned int end = 0; end < 2; ++end)
          for (const Lid &lid : lids[end])
            for (const Point<3> &corner : lid)
              {
                least[end]    = std::min(least[end], level(corner));
                greatest[end] = std::max(greatest[end], level(corner));
              }
        top        = greatest[0];
        bottom     = least[1];
        unevenness = std::max(top - least[0], greatest[1] - bottom);
      }

      /// It grows with k, and is the depth at the origin, up to its sign.
      double
      level(const Point<3> &point) const
      {
        return (point - origin) * gradient;
      }

      /// The depth at which a @p pillar meets a @p plane of that level.
      double
      depth_on(const std::array<Point<3>, 2> &pillar, const double plane) const
      {
        if (gradient[0] == 0 && gradient[1] == 0)
          return plane / gradient[2];
        const Point<3> start = point_on(pillar, plane / gradient[2]);
        return start[2] +
               (plane - level(start)) / ((point_on(pillar, start[2] + 1) - start) * gradient);
      }

      Tensor<1, 3> gradient;
      Point<3>     origin;
      double       top, bottom, unevenness;
    };

    /// The level slab, unless one along the mean dip fits the @p lids or is far thicker.
    Slab
    best_slab(const std::array<std::vector<Lid>, 2> &lids, const double direction)
    {
      Tensor<1, 3> normal;
      for (const std::vector<Lid> &side : lids)
        for (const Lid &x : side)
          normal += dealii::cross_product_3d(x[3] - x[0], x[2] - x[1]);
      const Slab level(lids, Point<3>(0, 0, 1), direction);
      Slab       dipping(lids, normal, direction);
      // Single precision leaves this share of the depths, and of the dip times the map coordinates.
      constexpr double rounding = 2e-7;
      if (dipping.unevenness <= rounding * (std::abs(dipping.top) +
                                            std::hypot(dipping.gradient[0], dipping.gradient[1]) *
                                              dipping.origin.norm()) &&
          2 * dipping.unevenness < level.unevenness)
        dipping.unevenness = 0;
      const double thickness = dipping.bottom - dipping.top;
      return thickness > 0 && level.unevenness > 0 &&
                 (dipping.unevenness == 0 || thickness > 2 * (level.bottom - level.top)) ?
               dipping :
               level;
    }
  } // namespace

  std::optional<std::array<double, 2>>
  clip_to_slab(CornerPointGrid &grid)
  {
    const Layering layering(grid);
    const Slab     slab = best_slab(outer_lids(grid, layering), layering.direction);
    AssertThrow(slab.top < slab.bottom,
                ExcInput("Linear and periodic conditions need a flat top and bottom, but the "
                         "grid's top reaches down to ",
                         layering.direction * slab.top,
                         " and its bottom up to ",
                         layering.direction * slab.bottom,
                         ", so clipping leaves nothing. Use fixed conditions."));
    if (slab.unevenness == 0)
      return {};
    for (Index cell = 0; cell < grid.n_cells(); ++cell)
      for (unsigned int corner = 0; corner < 8; ++corner)
        {
          const auto  &pillar = grid.pillars[grid.pillar_index(cell, corner)];
          const double first  = slab.depth_on(pillar, slab.top),
                       last   = slab.depth_on(pillar, slab.bottom);
          double &depth       = grid.depths[grid.depth_index(cell, corner)];
          depth               = std::clamp(depth, std::min(first, last), std::max(first, last));
        }
    return {{layering.direction * slab.top, layering.direction * slab.bottom}};
  }
} // namespace MFD
