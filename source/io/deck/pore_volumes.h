#pragma once

#include "deck.h"

// The pore volumes of a deck's cells, and the cells that they make inactive.
namespace MFD::internal
{
  /// Makes the array PORV hold each cell's pore volume in the deck's unit, with MULTPV and the EDIT
  /// section. A bare grid that has no use for it does not get it.
  void
  compute_pore_volumes(Deck &deck, const CornerPointGrid &grid);

  /// Makes the cells inactive whose pore volume is below MINPV or MINPVV, and returns which they
  /// are.
  std::vector<bool>
  apply_minpv(Deck &deck, CornerPointGrid &grid);

  /// Makes the cells of a whole deck that have no pore volume inactive, and returns their number.
  /// In a bare grid it only notes them.
  Index
  remove_cells_without_pores(Deck &deck, CornerPointGrid &grid);
} // namespace MFD::internal
