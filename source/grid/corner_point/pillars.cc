#include "pillars.h"

#include <mfdeal/base/exceptions.h>

#include <map>

namespace MFD::internal
{
  namespace
  {
    std::vector<Index>
    find_representatives(const CornerPointGrid &grid)
    {
      std::map<std::array<double, 4>, Index> first_on_line;
      std::vector<Index>                     representatives(grid.pillars.size());
      for (Index p = 0; p < representatives.size(); ++p)
        {
          const Point<3> a = point_on(grid.pillars[p], 0), b = point_on(grid.pillars[p], 1e4);
          representatives[p] = std::isfinite(a.norm_square() + b.norm_square()) ?
                                 first_on_line.insert({{a[0], a[1], b[0], b[1]}, p}).first->second :
                                 p;
        }
      return representatives;
    }
  } // namespace

  PillarVertices::PillarVertices(const CornerPointGrid &grid, const Layering &layering)
    : representatives(find_representatives(grid))
    , corners(layering.cells.size())
  {
    AssertThrow(corners.size() < invalid_index / 32,
                ExcInput("The grid's ", corners.size(), " cells are too many for one rank."));
    const Lists<> tops_on = group(grid.pillars.size(), [&](const auto &add) {
      for (Index c = 0; c < corners.size(); ++c)
        for (unsigned int top = 0; top < 4; ++top)
          add(representatives[grid.pillar_index(layering.cells[c], top)], 8 * c + top);
    });
    std::vector<std::pair<double, Index>> sorted;
    for (Index p = 0; p < tops_on.size(); ++p)
      {
        sorted.clear();
        for (const Index top : tops_on[p])
          for (const Index corner : {top, top + 4})
            sorted.emplace_back(layering.direction * layering.depths[corner / 8][corner % 8],
                                corner);
        std::sort(sorted.begin(), sorted.end());
        double last = -HUGE_VAL;
        for (const auto &[level, corner] : sorted)
          {
            if (level - last > 1e-14 * std::abs(level)) // sums of thicknesses differ by as much
              points.push_back(point_on(grid.pillars[p], layering.direction * (last = level)));
            corners[corner / 8][corner % 8] = points.size() - 1;
          }
      }
  }
} // namespace MFD::internal
