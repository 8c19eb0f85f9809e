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

    /// The factor on the coarse correction. Aggregates overestimate the energy of smooth errors, so
    /// their correction falls short.
    double over_correction = 1;
  };

  /// The rows for which is_chosen(row) holds, with the solver that @p invert makes of their matrix.
  CoarseSpace
  subspace(const SparseRows               &matrix,
           const std::function<bool(int)> &is_chosen,
           LinearMap (*invert)(const SparseRows &));

  /// Smooths, adds the corrections from all coarse @p spaces, and smooths again.
  LinearMap
  two_level_cycle(const SparseRows         &matrix,
                  std::unique_ptr<Smoother> smoother,
                  std::vector<CoarseSpace>  spaces);

  /// The symmetric multiplicative combination of two preconditioners: its error propagation is (I -
  /// outer A) (I - inner A) (I - outer A).
  LinearMap
  symmetric_product(const SparseRows &matrix, const LinearMap &outer, const LinearMap &inner);

  /// The first coarse space of v_cycle(), with a cycle as its solver. Here @p constant_mode must
  /// not be empty.
  CoarseSpace
  aggregated_space(const SparseRows                &matrix,
                   const std::vector<char>         &constant_mode,
                   const std::optional<SparseRows> &auxiliary = {});

  /**
   * A V-cycle of smoothed aggregation for a symmetric positive definite @p matrix that nearly
   * annihilates the constant function. Its coefficients, the @p constant_mode, are 1 or 0, or all 1
   * if that is empty. The levels are built here, because ML's set-up would cost more than all the
   * iterations. If there is an @p auxiliary matrix, its couplings decide the aggregates on all
   * levels.
   */
  LinearMap
  v_cycle(const SparseRows                &matrix,
          std::vector<char>                constant_mode = {},
          const std::optional<SparseRows> &auxiliary     = {});
} // namespace MFD::internal
