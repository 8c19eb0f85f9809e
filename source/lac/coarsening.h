#pragma once

#include <array>

#include "csr_matrix.h"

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
    /// The @p matrix is symmetric positive definite, and nearly annihilates @p constant, whose
    /// entries are 1 or 0. Collective.
    Coarsening(const Epetra_CrsMatrix &matrix, const std::vector<char> &constant);

    /// For the owned rows. Unused places have column 0 and weight 0.
    std::vector<Stencil>              prolongation;
    std::unique_ptr<Epetra_CrsMatrix> coarse_matrix;
  };
} // namespace MFD::internal
