#pragma once

#include "deck.h"

// From PERMX, PERMY and PERMZ to a tensor.
namespace MFD::internal
{
  /// The tensor with these principal @p values along the rows of @p axes. Along a slanted row, a
  /// zero becomes the stand_in_for_zero.
  SymmetricTensor<2, 3>
  tensor_along(const Tensor<2, 3> &axes, std::array<double, 3> values);

  /// PERMX and PERMY times NTG, and PERMZ, of a cell. They are 1 if the deck has no PERMX.
  std::function<std::array<double, 3>(Index)>
  principal_values(const Deck &deck);

  /// Gives a @p reservoir the axes of these @p cells, and the sides that their zeros close.
  void
  orient_rock(Deck &deck, const std::vector<Index> &cells, Reservoir &reservoir);
} // namespace MFD::internal
