#pragma once

#include <mfdeal/grid/corner_point.h>

#include "support.h"

// Corner-point grids that the tests share.
namespace Testing
{
  /// Unit cubes, with the depth depth(i, j, k, corner).
  template <typename Depth>
  CornerPointGrid
  make_grid(const std::array<Index, 3> &size, const Depth &depth)
  {
    CornerPointGrid grid;
    grid.size = size;
    for (Index j = 0; j <= size[1]; ++j)
      for (Index i = 0; i <= size[0]; ++i)
        grid.pillars.push_back({Point<3>(i, j, 0), Point<3>(i, j, 1)});
    grid.depths.resize(8 * grid.n_cells());
    for (Index c = 0; c < grid.n_cells(); ++c)
      for (unsigned int corner = 0; corner < 8; ++corner)
        {
          const auto [i, j, k]                     = grid.position(c);
          grid.depths[grid.depth_index(c, corner)] = depth(i, j, k, corner);
        }
    return grid;
  }

  inline double
  level(Index, Index, const Index k, const unsigned int corner)
  {
    return k + (corner < 4 ? 0 : 1);
  }

  /// Cells of 100 by 100 by about 2 m, far from the origin. Blocks of two by two columns are thrown
  /// and tilted, the top is eroded, and some layers pinch out. If @p is_warped, pillars lean each
  /// its own way.
  inline CornerPointGrid
  random_grid(const unsigned int seed, const bool is_warped)
  {
    std::mt19937 generator(seed);
    const auto   random = [&] { return std::uniform_real_distribution(-1., 1.)(generator); };
    std::map<std::array<Index, 3>, double> numbers;
    const auto number = [&](const Index a, const Index b, const Index c) {
      return numbers.try_emplace({a, b, c}, random()).first->second;
    };
    const double    downward = seed % 4 == 3 ? -1 : 1, hand = seed % 2 == 0 ? 1 : -1;
    CornerPointGrid grid = make_grid(
      {4, 4, 4}, [&](const Index i, const Index j, const Index k, const unsigned int corner) {
        const Index x = i + corner % 2, y = j + corner / 2 % 2, block = 100 + i / 2 + 2 * (j / 2);
        double      depth = 2000 + 3 * number(block, 0, 0) + 2 * x * number(block, 1, 0) +
                       2 * y * number(block, 2, 0);
        for (Index layer = 0; layer < k + corner / 4; ++layer)
          depth += is_warped ? std::max(0., 1 + 3 * number(x, y, layer)) :
                               std::max(0., 2 + 3 * number(block, 3, layer));
        return downward * (is_warped ? std::max(depth, 2001.) : depth);
      });
    for (auto &[top, bottom] : grid.pillars)
      {
        top    = {4.5e5 + 100 * top[0], 6e6 + hand * 100 * top[1], downward * 2000};
        bottom = top + Point<3>(0.3 + (is_warped ? 0.1 * random() : 0),
                                is_warped ? 0.1 * random() : 0.25,
                                downward);
      }
    for (Index c = 0; c < grid.n_cells(); ++c)
      grid.is_active.push_back(random() > -0.8);
    return grid;
  }

  /// A box of 300 by 300 by 6 m far from the origin, with wavy layers that pinch out. No two of its
  /// sides match.
  inline CornerPointGrid
  bedded_box(const unsigned int seed)
  {
    std::mt19937                                        generator(seed);
    std::map<std::array<Index, 2>, std::vector<double>> depths;
    CornerPointGrid                                     grid = make_grid(
      {3, 3, 4}, [&](const Index i, const Index j, const Index k, const unsigned int corner) {
        std::vector<double> &own = depths[{i + corner % 2, j + corner / 2 % 2}];
        while (own.size() < 4)
          own.push_back(
            own.empty() ?
              0 :
              std::clamp(
                own.back() + std::uniform_real_distribution(-1., 4.)(generator), own.back(), 6.));
        return 2000 + (k + corner / 4 < 4 ? own[k + corner / 4] : 6);
      });
    for (auto &pillar : grid.pillars)
      for (Point<3> &point : pillar)
        point = {4.5e5 + 100 * point[0], 6e6 + 100 * point[1], point[2]};
    return grid;
  }
} // namespace Testing
