#pragma once

#include "link.h"

// The keywords that change single links, in the order in which a simulator applies them.
namespace MFD::internal
{
  /// MULTREGT. For two regions of one array, the last record holds.
  void
  multiply_between_regions(Deck &deck, const CornerPointGrid &grid, LinkTable &table);

  /// What the EDIT section does to TRANX, TRANY and TRANZ, which hold between neighbors.
  void
  edit_transmissibilities(Deck &deck, const CornerPointGrid &grid, LinkTable &table);

  /// NNC, and EDITNNC, which scales these or else the links between cells that are no neighbors.
  void
  add_listed_connections(Deck &deck, const CornerPointGrid &grid, LinkTable &table);
} // namespace MFD::internal
