#pragma once

#include "link.h"

namespace MFD::internal
{
  /// Whether the INIT file of a @p deck has all that its simulator took for the faces.
  bool
  has_simulated_links(const Deck &deck);

  /// Makes the links carry those transmissibilities, where they differ from their own by more than
  /// the files' rounding and the simulators' formulas explain.
  void
  follow_simulator(Deck &deck, const CornerPointGrid &grid, LinkTable &table);
} // namespace MFD::internal
