#include "layering.h"

#include <mfdeal/base/exceptions.h>

#include <functional>

namespace MFD::internal
{
  namespace
  {
    using Depths = std::array<double, 8>;

    Depths
    depths_of(const CornerPointGrid &grid, const Index cell)
    {
      const std::size_t first = grid.depth_index(cell, 0), row = 2 * std::size_t(grid.size[0]),
                        layer = 2 * row * grid.size[1];
      Depths depths;
      for (unsigned int corner = 0; corner < 8; ++corner)
        depths[corner] =
          grid.depths[first + corner % 2 + corner / 2 % 2 * row + corner / 4 * layer];
      return depths;
    }

    /// The volume, by Grandy's formula, and zero if it is below the rounding of the coordinates.
    double
    volume_between(const CornerPointGrid &grid, const Index cell, const Depths &depths)
    {
      std::array<Point<3>, 8> x;
      for (unsigned int corner = 0; corner < 8; ++corner)
        x[corner] = point_on(grid.pillars[grid.pillar_index(cell, corner)], depths[corner]);
      const auto triple = [](const auto &a, const auto &b, const auto &c) {
        return a * dealii::cross_product_3d(b, c);
      };
      const double volume = (triple((x[7] - x[1]) + (x[6] - x[0]), x[7] - x[2], x[3] - x[0]) +
                             triple(x[6] - x[0], (x[7] - x[2]) + (x[5] - x[0]), x[7] - x[4]) +
                             triple(x[7] - x[1], x[5] - x[0], (x[7] - x[4]) + (x[3] - x[0]))) /
                            12;
      const double width  = x[0].distance(x[3]) + x[1].distance(x[2]);
      double       height = 0;
      for (unsigned int corner = 0; corner < 4; ++corner)
        height = std::max(height, std::abs(depths[corner + 4] - depths[corner]));
      const double noise =
        1e-14 * width * (width * (std::abs(depths[0]) + width) + 0.1 * height * x[0].norm());
      return height > 0 && std::abs(volume) > noise ? volume : 0;
    }

    void
    check_arrays(const CornerPointGrid &grid)
    {
      const auto [nx, ny, nz] = grid.size;
      const double n_cells    = double(nx) * ny * nz;
      AssertThrow(n_cells > 0 && n_cells < 2e9 && grid.pillars.size() == (nx + 1UL) * (ny + 1UL) &&
                    grid.depths.size() == 8UL * grid.n_cells() &&
                    (grid.is_active.empty() || grid.is_active.size() == grid.n_cells()),
                  ExcInput("The arrays of the corner-point grid do not fit its size of ",
                           join(grid.size, " x "),
                           "."));
    }

    /// Moves a cell's top onto the bottom @p above it, and its bottom onto its top, where only
    /// rounding parts them. Returns whether a gap remains.
    bool
    settle(Depths                             &depths,
           const Depths *const                 above,
           const double                        direction,
           const std::function<std::string()> &name)
    {
      bool has_gap = false;
      for (unsigned int top = 0; top < 4; ++top)
        {
          const double tolerance = Layering::rounding(depths[top]),
                       gap = above == nullptr ? 0 : direction * (depths[top] - (*above)[top + 4]),
                       thickness = direction * (depths[top + 4] - depths[top]);
          AssertThrow(thickness >= -tolerance,
                      ExcInput("Layers cross: the bottom of cell ",
                               name(),
                               " lies ",
                               -thickness,
                               " above its top."));
          AssertThrow(
            gap >= -tolerance,
            ExcInput(
              "Layers cross: cell ", name(), " reaches ", -gap, " into the active cell above it."));
          if (above != nullptr && gap <= tolerance)
            depths[top] = (*above)[top + 4];
          if (thickness <= 0 || direction * (depths[top + 4] - depths[top]) < 0)
            depths[top + 4] = depths[top];
          has_gap = has_gap || gap > tolerance;
        }
      return has_gap;
    }
  } // namespace

  Point<3>
  point_on(const std::array<Point<3>, 2> &pillar, const double depth)
  {
    const Tensor<1, 3> way   = pillar[1] - pillar[0];
    const double       share = way[2] == 0 ? 0 : (depth - pillar[0][2]) / way[2];
    return {pillar[0][0] + share * way[0], pillar[0][1] + share * way[1], depth};
  }

  double
  signed_volume(const CornerPointGrid &grid, const Index cell)
  {
    return volume_between(grid, cell, depths_of(grid, cell));
  }

  double
  signed_thickness(const CornerPointGrid &grid, const Index cell)
  {
    const Depths z = depths_of(grid, cell);
    return ((z[4] - z[0]) + (z[5] - z[1]) + (z[6] - z[2]) + (z[7] - z[3])) / 4;
  }

  std::string
  cell_name(const CornerPointGrid &grid, const Index cell)
  {
    const auto [i, j, k] = grid.position(cell);
    return concatenate('(', i + 1, ", ", j + 1, ", ", k + 1, ')');
  }

  Layering::Layering(const CornerPointGrid &grid)
  {
    check_arrays(grid);
    const auto is_active = [&](const Index c) {
      return grid.is_active.empty() || grid.is_active[c];
    };
    double votes = 0;
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (is_active(c))
        {
          const double thickness = signed_thickness(grid, c);
          AssertThrow(std::isfinite(thickness),
                      ExcInput("A depth of cell ", cell_name(grid, c), " is not finite."));
          votes += (thickness > 0) - (thickness < 0);
        }
    direction = votes < 0 ? -1 : 1;

    const Index        n_columns = grid.size[0] * grid.size[1];
    std::vector<Index> last_in_column(n_columns, invalid_index);
    std::vector<bool>  is_positive;
    cells.reserve(grid.n_cells());
    depths.reserve(grid.n_cells());
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (is_active(c))
        {
          Index     &last = last_in_column[c % n_columns];
          Depths     own  = depths_of(grid, c);
          const bool has_gap =
            settle(own, last == invalid_index ? nullptr : &depths[last], direction, [&] {
              return cell_name(grid, c);
            });
          const double volume = volume_between(grid, c, own);
          n_empty_cells += volume == 0;
          if (volume == 0)
            continue;
          n_gaps += has_gap && cells[last] + n_columns == c;
          last = cells.size();
          cells.push_back(c);
          depths.push_back(own);
          is_positive.push_back(volume > 0);
          const auto place = grid.position(c);
          for (unsigned int d = 0; d < 3; ++d)
            std::tie(box[0][d], box[1][d]) =
              std::pair(std::min(box[0][d], place[d]), std::max(box[1][d], place[d]));
        }
    AssertThrow(!cells.empty(), ExcInput("No active cell of the grid has a volume."));
    is_right_handed =
      2UL * std::count(is_positive.begin(), is_positive.end(), true) >= cells.size();
    const Index odd = position(is_positive, !is_right_handed);
    AssertThrow(
      odd == cells.size(),
      ExcInput("Cell ", cell_name(grid, cells[odd]), " is inside out: its pillars cross."));
  }
} // namespace MFD::internal
