#pragma once

#include "records.h"

// The keywords that compute cell arrays. Their errors leave out the place.
namespace MFD::internal
{
  /// Carries out one @p record of an @p operation such as EQUALS, in the @p box that it leaves for
  /// the next.
  void
  operate(const std::string &operation, const Record &record, Box &box, Deck &deck);

  /// Gives the cells of the inherited_arrays that have no value that of the cell above.
  void
  inherit_from_above(const std::string &name, Deck &deck);
} // namespace MFD::internal
