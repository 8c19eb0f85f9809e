#pragma once

#include "deck.h"

// The keywords that change which cells connect, and how well.
namespace MFD::internal
{
  /// Makes the cells inactive whose pore volume is below MINPV or MINPVV, and returns which they
  /// are.
  std::vector<bool>
  apply_minpv(Deck &deck, CornerPointGrid &grid);

  /// Makes the cells of a whole deck that have no pore volume inactive, and returns their number.
  /// In a bare grid it only notes them.
  Index
  remove_cells_without_pores(Deck &deck, CornerPointGrid &grid);

  /// Multiplies the faults' multipliers into MULTX and so on, and returns those. Absent ones are
  /// empty.
  std::array<std::vector<double>, 6>
  face_multipliers(const Deck &deck);

  /**
   * Raises the tops of cells to the active cells above them, as far as PINCH asks, and returns how
   * many. What lay between them, of which @p is_small tells the cells below MINPV, goes into the
   * upper cell's part of the @p barriers.
   */
  Index
  apply_pinch(const Deck              &deck,
              const std::vector<bool> &is_small,
              CornerPointGrid         &grid,
              DeckBarriers            &barriers);
} // namespace MFD::internal
