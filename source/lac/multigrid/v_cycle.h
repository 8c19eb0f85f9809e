#pragma once

#include <optional>

#include "prolongation.h"
#include "smoother.h"

// All functions are collective.
namespace MFD::internal
{
  /// A matrix with no more rows is factorized.
  inline constexpr DoFIndex most_coarsest_rows = 400;

  /// A coarse space, with an approximate inverse of the Galerkin matrix on it.
  struct CoarseSpace
  {
    Prolongation prolongation;
    LinearMap    solver;

    /// The factor on the correction. Aggregates are too stiff, so theirs falls short.
    double gain = 1;
  };

  /// Smooths, adds the corrections from all coarse @p spaces, and smooths again.
  LinearMap
  two_level_cycle(const SparseRows         &matrix,
                  std::unique_ptr<Smoother> smoother,
                  std::vector<CoarseSpace>  spaces);

  /// Applies @p outer, then @p inner to the residual, and @p outer again.
  LinearMap
  sandwich(const SparseRows &matrix, const LinearMap &outer, const LinearMap &inner);

  /// The first coarse space of v_cycle(), with a cycle as its solver. Here @p one has all rows.
  CoarseSpace
  aggregated_space(const SparseRows                &matrix,
                   const std::vector<char>         &one,
                   const std::optional<SparseRows> &guide = {});

  /**
   * A V-cycle of smoothed aggregation for a symmetric positive definite @p matrix that nearly
   * annihilates the function @p one, whose entries are 1 or 0, or all 1 if it is empty. The levels
   * are built here, because ML's set-up would cost more than all the iterations. If there is a @p
   * guide, its couplings decide the aggregates on all levels.
   */
  LinearMap
  v_cycle(const SparseRows                &matrix,
          std::vector<char>                one   = {},
          const std::optional<SparseRows> &guide = {});
} // namespace MFD::internal
