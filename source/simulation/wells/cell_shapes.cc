#include "cell_shapes.h"

#include "grid/corner_point/cell_axes.h"
#include "grid/corner_point/layering.h"

namespace MFD::internal
{
  CellShape::CellShape(const CornerPointGrid &grid, const Index cell)
    : center(
        point_on(grid.pillars[grid.pillar_index(cell, 0)], grid.depths[grid.depth_index(cell, 0)]))
  {
    const std::array<Tensor<1, 3>, 8> corners = corners_of(grid, cell);
    for (unsigned int corner = 0; corner < 8; ++corner)
      {
        center += corners[corner] / 8;
        for (unsigned int d = 0; d < 3; ++d)
          edges[d] += ((corner >> d) % 2 == 1 ? 0.25 : -0.25) * corners[corner];
      }
    // Coordinates that are printed to a centimetre turn the edges of a box by less.
    constexpr double rounding = 1e-3;
    for (unsigned int d = 0; d < 3; ++d)
      {
        const Tensor<1, 3> &next = edges[(d + 1) % 3];
        is_box = is_box && std::abs(edges[d] * next) <= rounding * edges[d].norm() * next.norm();
        for (unsigned int corner = 0; corner < 8; ++corner)
          if ((corner >> d) % 2 == 0)
            is_box = is_box && (corners[corner + (1U << d)] - corners[corner] - edges[d]).norm() <=
                                 rounding * edges[d].norm();
      }
  }

  std::optional<GlobalIndex>
  mesh_index_at(const std::array<Index, 3> &position, const MeshFile &file)
  {
    const Index cell = file.reservoir->grid.cell_at(position);
    const auto  row  = std::lower_bound(file.input_rows.begin(), file.input_rows.end(), cell);
    return row == file.input_rows.end() || *row != cell ?
             std::nullopt :
             std::optional<GlobalIndex>(row - file.input_rows.begin());
  }

  CompletedCell
  CompletedCell::at(const std::array<Index, 3> &position,
                    const CornerPointGrid      &grid,
                    const MeshFile             &file)
  {
    CompletedCell result;
    result.index = mesh_index_at(position, file);
    if (!result.index)
      return result;
    result.shape = CellShape(grid, grid.cell_at(position));
    for (unsigned int d = 0; d < 3; ++d)
      result.permeability[d] = file.array(concatenate("PERM", "XYZ"[d])).values[*result.index];
    if (file.arrays.count("NTG") > 0)
      result.net_to_gross = file.array("NTG").values[*result.index];
    return result;
  }
} // namespace MFD::internal
