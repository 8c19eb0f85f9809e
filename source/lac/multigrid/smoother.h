#pragma once

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /// What a multigrid level does before and after its coarse correction. The two are adjoint, so
  /// that the cycle is symmetric. Both are collective.
  class Smoother
  {
  public:
    virtual ~Smoother() = default;

    /// Sets @p u to a rough solution of A u = @p b, and @p residual to what that leaves of b.
    virtual void
    begin(const double *b, Vector &u, double *residual) = 0;

    /// Improves @p u, whose ghosts may be out of date.
    virtual void
    finish(const double *b, Vector &u) = 0;
  };

  /// The largest relaxation with which parts may sweep side by side, where a row's couplings to
  /// other parts sum to this @p share of its diagonal. Convergence needs 2 / relaxation - 1 > share
  /// (Baker, Falgout, Kolev and Yang, 2011); this keeps a margin of 10%.
  inline double
  largest_relaxation(const double share)
  {
    return 1 / (0.5 + 0.55 * share);
  }

} // namespace MFD::internal
