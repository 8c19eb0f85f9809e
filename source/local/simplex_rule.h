#pragma once

#include <mfdeal/local/quadrature.h>

#include "base/simplex_rules.h"

namespace MFD::internal
{
  /// The rule that has this @p accuracy.
  template <int n>
  const SimplexRule<n> &
  simplex_rule(Accuracy accuracy);
} // namespace MFD::internal
