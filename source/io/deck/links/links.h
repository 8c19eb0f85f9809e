#pragma once

#include "grid/corner_point/layering.h"
#include "io/deck/deck.h"

namespace MFD::internal
{
  /// Gives a @p reservoir what the @p deck says about the ways between its cells, of which
  /// @p is_small tells those below MINPV. PINCH may move its grid slightly.
  void
  link_cells(Deck                    &deck,
             const std::vector<bool> &is_small,
             Layering                 layering,
             Reservoir               &reservoir);
} // namespace MFD::internal
