#pragma once

#include "grid/corner_point/touching_sides.h"
#include "io/deck/deck.h"

namespace MFD::internal
{
  /// A way between two cells, as a simulator sees it.
  struct Link : Touch
  {
    /// In the units of the grid and of K.
    double
    transmissibility() const
    {
      return 1 / (barrier.resistance / area.norm() + 1 / (barrier.multiplier * plain));
    }

    void
    scale(const double factor)
    {
      barrier = factor > 0 ? Barrier{barrier.resistance / factor, barrier.multiplier * factor} :
                             Barrier::seal();
    }

    Barrier barrier;

    /// The two-point transmissibility without the #barrier.
    double plain = 0;

    /// Whether the cells touch. Otherwise the link crosses a pinch-out.
    bool is_face = true;
  };

  /// The links of a deck, and the connections that it lists.
  struct LinkTable
  {
    /// The link between these @p cells, or null.
    Link *
    find(DeckLinks::Pair cells);

    /// Gives two cells this @p transmissibility, by their link if it can carry any.
    void
    set(const DeckLinks::Pair &cells, double transmissibility);

    /// Sorted by their cells, whichever comes first.
    std::vector<Link>               links;
    std::vector<DeckLinks::Conduit> conduits;
  };

  inline DeckLinks::Pair
  in_order(const DeckLinks::Pair &cells)
  {
    return {std::min(cells[0], cells[1]), std::max(cells[0], cells[1])};
  }

  /// Whether two @p cells follow each other in i, j or k.
  bool
  are_neighbors(const CornerPointGrid &grid, const DeckLinks::Pair &cells);

  /// For each cell of a @p touch, h along its axis such that its half conducts h . K h.
  std::array<Tensor<1, 3>, 2>
  half_cells(const CornerPointGrid &grid, const Touch &touch);
} // namespace MFD::internal
