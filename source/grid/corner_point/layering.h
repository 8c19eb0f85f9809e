#pragma once

#include <mfdeal/grid/corner_point.h>

// The cells of a corner-point grid one by one, before they are joined.
namespace MFD::internal
{
  /// The corners of a cell's top, in the order of a walk around it.
  inline constexpr std::array<unsigned int, 4> corners_around = {0, 1, 3, 2};

  /// The point of @p pillar at @p depth. A pillar whose two points are level is vertical.
  Point<3>
  point_on(const std::array<Point<3>, 2> &pillar, double depth);

  /// The trilinear volume of a @p cell; negative if i, j and k are left-handed.
  double
  signed_volume(const CornerPointGrid &grid, Index cell);

  /// The mean distance in z from the top of a @p cell to its bottom; negative if z falls with k.
  double
  signed_thickness(const CornerPointGrid &grid, Index cell);

  /// "(i, j, k)", counted from 1 as in a deck.
  std::string
  cell_name(const CornerPointGrid &grid, Index cell);

  /// Which cells count, and how they lie.
  struct Layering
  {
    /// Throws unless the arrays of @p grid fit together, and its active cells are in order.
    explicit Layering(const CornerPointGrid &grid);

    /// Depths in one column that are closer than this are one, since decks keep seven digits.
    static double
    rounding(const double depth)
    {
      return 2e-7 * std::abs(depth);
    }

    /// 1 if z grows with k, and otherwise -1.
    double direction = 1;

    /// Whether the cells' signed volumes are positive.
    bool is_right_handed = true;

    /// The active cells that have a volume, and the eight depths of each without the gaps and
    /// overlaps that rounding made.
    std::vector<Index>                 cells;
    std::vector<std::array<double, 8>> depths;

    /// The lowest and the highest i, j, k of these cells.
    std::array<std::array<Index, 3>, 2> box = {{{invalid_index, invalid_index, invalid_index}, {}}};

    bool
    is_in_box(const std::array<Index, 3> &place) const
    {
      return std::equal(box[0].begin(), box[0].end(), place.begin(), std::less_equal<>()) &&
             std::equal(place.begin(), place.end(), box[1].begin(), std::less_equal<>());
    }

    /// For each column, whether it has one of the #cells.
    std::vector<bool>
    filled_columns(const CornerPointGrid &grid) const
    {
      std::vector<bool> is_filled(std::size_t(grid.size[0]) * grid.size[1]);
      for (const Index cell : cells)
        is_filled[cell % is_filled.size()] = true;
      return is_filled;
    }

    Index n_empty_cells = 0, n_gaps = 0;
  };
} // namespace MFD::internal
