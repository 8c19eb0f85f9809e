#pragma once

#include "sparse_rows.h"

namespace MFD::internal
{
  /**
   * A V-cycle of smoothed aggregation for a symmetric positive definite @p matrix that nearly
   * annihilates @p constant, whose entries are 1 or 0. The fine levels work on the matrix's own
   * arrays, because there ML's set-up would cost more than all the iterations. Collective.
   */
  LinearMap
  v_cycle(const SparseRows &matrix, const std::vector<char> &constant);
} // namespace MFD::internal
