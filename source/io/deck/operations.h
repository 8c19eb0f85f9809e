#pragma once

#include "records.h"

// The keywords that compute cell arrays. Their errors leave out the place.
namespace MFD::internal
{
  /// The array that a @p record of an @p operation changes.
  std::string
  target_of(const std::string &operation, const Record &record);

  /// The box that it works in, given that of the @p previous record.
  Box
  box_of(const std::string &operation, const Record &record, const Box &previous, const Deck &deck);

  /// Carries out one @p record of one of the `operations`, in this @p box.
  void
  operate(const std::string &operation, const Record &record, const Box &box, Deck &deck);

  /// Gives the cells of the inherited_arrays that have no value that of the cell above, and says
  /// how many end with such a value.
  void
  complete_from_above(Deck &deck);
} // namespace MFD::internal
