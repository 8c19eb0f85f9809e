#pragma once

#include "link.h"

namespace MFD::internal
{
  /// What becomes of the cells of a column that are not neighbors, or have a gap between them.
  struct PinchOuts
  {
    /// Those that PINCH joins, and those that touch but must stay apart without it.
    std::vector<Link> links;

    /// The cells whose tops were raised across a negligible gap.
    Index n_raised_cells = 0;

    /// The pairs that have a cell below MINPV between them, and stay apart for want of PINCH.
    Index n_parted_by_minpv = 0;
  };

  /// Finds them among the cells of a @p layering. @p is_small tells the cells below MINPV, and
  /// @p known has the multipliers.
  PinchOuts
  find_pinch_outs(const Deck              &deck,
                  const std::vector<bool> &is_small,
                  const Layering          &layering,
                  const DeckLinks         &known,
                  CornerPointGrid         &grid);
} // namespace MFD::internal
