#pragma once

#include "wall.h"

namespace MFD::internal
{
  /// Two walls that face each other and touch, by their places in a list of walls.
  struct Overlap
  {
    std::array<Index, 2> walls;
    double               area;
  };

  /// The overlaps of the @p walls, but not the two sides of a slit, whose faces match.
  template <int dim>
  std::vector<Overlap>
  find_overlaps(const std::vector<Point<dim>> &vertices, const std::vector<Wall<dim>> &walls);
} // namespace MFD::internal
