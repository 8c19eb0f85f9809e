#pragma once

#include "prolongation.h"

namespace MFD::internal
{
  /**
   * A coarse space of smoothed aggregates for a symmetric positive definite @p matrix that nearly
   * annihilates constants. The aggregates follow the strong couplings of the @p auxiliary matrix,
   * which has the same rows and may be the matrix itself. Rows where the @p constant_mode is 0, and
   * rows without couplings, are left to the smoother. Collective.
   */
  Prolongation
  coarsen(const SparseRows        &matrix,
          const SparseRows        &auxiliary,
          const std::vector<char> &constant_mode);
} // namespace MFD::internal
