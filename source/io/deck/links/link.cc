#include "link.h"

#include "grid/corner_point/cell_axes.h"

namespace MFD::internal
{
  Link *
  LinkTable::find(DeckLinks::Pair cells)
  {
    cells            = in_order(cells);
    const auto found = std::partition_point(
      links.begin(), links.end(), [&](const Link &link) { return in_order(link.cells) < cells; });
    return found != links.end() && in_order(found->cells) == cells ? &*found : nullptr;
  }

  void
  LinkTable::set(const DeckLinks::Pair &cells, const double transmissibility)
  {
    if (Link *const link = find(cells); link != nullptr && link->plain > 0)
      link->barrier = {0, transmissibility / link->plain};
    else if (transmissibility > 0)
      conduits.push_back({in_order(cells), transmissibility, {}});
  }

  bool
  are_neighbors(const CornerPointGrid &grid, const DeckLinks::Pair &cells)
  {
    const auto a = grid.position(cells[0]), b = grid.position(cells[1]);
    Index      steps = 0;
    for (unsigned int d = 0; d < 3; ++d)
      steps += std::max(a[d], b[d]) - std::min(a[d], b[d]);
    return steps == 1;
  }

  std::array<Tensor<1, 3>, 2>
  half_cells(const CornerPointGrid &grid, const Touch &touch)
  {
    std::array<Tensor<1, 3>, 2> halves;
    for (unsigned int end = 0; end < 2; ++end)
      {
        const auto   corners = corners_of(grid, touch.cells[end]);
        Tensor<1, 3> way; // from the cell's center to that of its side
        for (unsigned int corner = 0; corner < 8; ++corner)
          way += (((corner >> touch.axis) & 1U) != 0 ? 0.125 : -0.125) * corners[corner];
        halves[end] = std::sqrt(std::abs(touch.area * way) / way.norm_square()) *
                      layer_axes(corners)[touch.axis];
      }
    return halves;
  }
} // namespace MFD::internal
