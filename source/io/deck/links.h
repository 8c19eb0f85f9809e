#pragma once

#include "deck.h"

// The keywords that change which cells connect, and how well.
namespace MFD::internal
{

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
