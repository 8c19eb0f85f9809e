#pragma once

#include <mfdeal/grid/repair.h>

namespace MFD
{
  /**
   * A corner-point grid, as reservoir models have it: columns of cells between straight pillars.
   * Each cell has its own eight depths, so neighbors need not match, and a cell may be a wedge or
   * empty. Cells are numbered with i fastest, then j, then k.
   *
   *     const MFD::Mesh<3> mesh(MFD::to_cell_list(grid).cells);
   */
  struct CornerPointGrid
  {
    /// The number of cells along i, j and k.
    std::array<Index, 3> size{};

    /// Two points on each pillar, with i fastest: the keyword COORD.
    std::vector<std::array<Point<3>, 2>> pillars;

    /// The z of each corner, at depth_index(): the keyword ZCORN.
    std::vector<double> depths;

    /// Whether each cell is part of the model: the keyword ACTNUM. Empty means all.
    std::vector<bool> is_active;

    /// The number of cells, active or not.
    Index
    n_cells() const
    {
      return size[0] * size[1] * size[2];
    }

    /// The i, j and k of a @p cell, counted from 0.
    std::array<Index, 3>
    position(const Index cell) const
    {
      return {cell % size[0], cell / size[0] % size[1], cell / size[0] / size[1]};
    }

    /// The cell at a @p position, which is the inverse of position().
    Index
    cell_at(const std::array<Index, 3> &position) const
    {
      return position[0] + size[0] * (position[1] + size[1] * position[2]);
    }

    /// The place in #depths of a @p corner below 8, whose bits 0, 1 and 2 say I+, J+ and K+.
    std::size_t
    depth_index(const Index cell, const unsigned int corner) const
    {
      const auto [i, j, k] = position(cell);
      const std::size_t row =
        (2 * std::size_t(k) + corner / 4) * 2 * size[1] + 2 * j + corner / 2 % 2;
      return row * 2 * size[0] + 2 * i + corner % 2;
    }

    /// The place in #pillars of the pillar that a @p corner of a @p cell lies on.
    Index
    pillar_index(const Index cell, const unsigned int corner) const
    {
      const auto [i, j, k] = position(cell);
      return (j + corner / 2 % 2) * (size[0] + 1) + i + corner % 2;
    }

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &size &pillars &depths &is_active;
    }
  };

  /// The directions in which a deck's PERMX, PERMY and PERMZ hold.
  enum class DeckAxes
  {
    /// As in a simulator: PERMZ across each cell's layer, and PERMX along I within the layer.
    ijk,

    /// Along x, y and z, as in OPM's upscale_perm.
    xyz
  };

  /// What to_cell_list() makes of a CornerPointGrid.
  struct CornerPointCells
  {
    /**
     * The active cells that have a volume, in the grid's order, and fit for a Mesh. The boundary
     * ids 0 to 5 are the sides I-, I+, J-, J+, K- and K+ of the smallest box in i, j, k that holds
     * them; all other boundary has the id 6.
     */
    CellList<3> cells;

    /// The number in the grid of each of the #cells.
    std::vector<Index> grid_indices;

    /// The active cells that were left out since they have no volume.
    Index n_empty_cells = 0;

    /// The faces between cells whose sides do not match.
    Index n_fault_faces = 0;

    /// The gaps between cells that follow each other in a column. They are boundary.
    Index n_gaps = 0;
  };

  /**
   * Joins the cells of a @p grid by one face for each overlap of their sides, and across empty
   * cells. With Contacts::keep_apart, sides that do not match are walls instead. Throws an ExcInput
   * if layers cross or a column is twisted.
   */
  CornerPointCells
  to_cell_list(const CornerPointGrid &grid, Contacts contacts = Contacts::join);
} // namespace MFD
