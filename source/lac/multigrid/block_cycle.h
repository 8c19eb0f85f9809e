#pragma once

#include "lac/matrices/block_rows.h"

namespace MFD::internal
{
  /// A cycle for a positive definite @p matrix on warped faces. It smooths face by face, and
  /// aggregates the first modes. Collective.
  LinearMap
  block_cycle(const std::shared_ptr<const BlockRows> &matrix);
} // namespace MFD::internal
