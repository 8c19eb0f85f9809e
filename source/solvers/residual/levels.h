#pragma once

#include "balance.h"

namespace MFD::internal
{
  /**
   * Sets @p u to the Dirichlet values, and elsewhere to a constant on each piece: the mean of its
   * Dirichlet values, or else the level at which it balances. So a shift of the data shifts this
   * start alike, and where nothing flows it is the solution, exactly. @p pieces has a label for
   * each local number, or is empty for one piece. Collective.
   */
  void
  set_levels(const Balance                  &balance,
             const BoundaryData             &boundary,
             const std::vector<GlobalIndex> &pieces,
             Potential                      &u);

  /// Gives @p u its Dirichlet values, and shifts each floating piece to 0 at its anchor.
  /// Collective.
  void
  fit_start(const Balance                  &balance,
            const BoundaryData             &boundary,
            const std::vector<GlobalIndex> &pieces,
            Potential                      &u);
} // namespace MFD::internal
