#pragma once

#include <array>

#include "sparse_rows.h"

namespace MFD::internal
{
  /// One row of a prolongation. Its fixed width spares all allocations, and lets it travel between
  /// ranks.
  struct Stencil
  {
    static constexpr int     width = 4;
    std::array<int, width>   columns;
    std::array<float, width> weights;
  };

  /// A coarse space of smoothed aggregates, each within one rank, and the Galerkin matrix on it.
  struct Coarsening
  {
    /// For the owned rows. Unused places have column 0 and weight 0.
    std::vector<Stencil> prolongation;
    SparseRows           coarse_matrix;
  };

  /// Coarsens a symmetric positive definite @p matrix that nearly annihilates @p constant, whose
  /// entries are 1 or 0. Collective.
  Coarsening
  coarsen(const SparseRows &matrix, std::vector<char> constant);
} // namespace MFD::internal
