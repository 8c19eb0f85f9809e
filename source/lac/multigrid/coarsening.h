#pragma once

#include "prolongation.h"

namespace MFD::internal
{
  /**
   * A coarse space of smoothed aggregates for a symmetric positive definite @p matrix that nearly
   * annihilates constants. The aggregates follow the strong couplings of the @p guide, which has
   * the same rows and may be the matrix itself. Rows where the constant function @p one is 0, and
   * rows without couplings, are left to the smoother. Collective.
   */
  Prolongation
  coarsen(const SparseRows &matrix, const SparseRows &guide, const std::vector<char> &one);
} // namespace MFD::internal
