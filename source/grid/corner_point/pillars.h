#pragma once

#include "layering.h"

namespace MFD::internal
{
  /// The vertices on the pillars: one for each depth at which some cell has a corner.
  struct PillarVertices
  {
    PillarVertices(const CornerPointGrid &grid, const Layering &layering);

    /// For each pillar, the first one on the same line. Those of a collapsed column are one.
    std::vector<Index> representatives;

    /// Pillar by pillar, and on each by growing k.
    std::vector<Point<3>> points;

    /// The vertex at each corner of each of the layering's cells.
    std::vector<std::array<Index, 8>> corners;
  };
} // namespace MFD::internal
