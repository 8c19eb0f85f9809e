#pragma once

#include <optional>

#include "prolongation.h"
#include "smoother.h"

// All functions are collective.
namespace MFD::internal
{
  /// A coarse space, with an approximate inverse of the Galerkin matrix on it.
  struct CoarseSpace
  {
    Prolongation prolongation;
    LinearMap    solver;
  };

  /// Smooths, adds the corrections from all coarse @p spaces, and smooths again.
  LinearMap
  two_level_cycle(const SparseRows         &matrix,
                  std::unique_ptr<Smoother> smoother,
                  std::vector<CoarseSpace>  spaces);

  /// Applies @p outer, then @p inner to the residual, and @p outer again.
  LinearMap
  sandwich(const SparseRows &matrix, const LinearMap &outer, const LinearMap &inner);

  /**
   * A V-cycle of smoothed aggregation for a symmetric positive definite @p matrix that nearly
   * annihilates the function @p one, whose entries are 1 or 0, or all 1 if it is empty. The fine
   * levels work on the matrix's own arrays, because there ML's set-up would cost more than all the
   * iterations. If there is a @p guide, its couplings decide the aggregates on all levels.
   */
  LinearMap
  v_cycle(const SparseRows                &matrix,
          std::vector<char>                one   = {},
          const std::optional<SparseRows> &guide = {});
} // namespace MFD::internal
