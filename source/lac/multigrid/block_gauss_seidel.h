#pragma once

#include "lac/matrices/block_rows.h"

namespace MFD::internal
{
  /// Block Gauss-Seidel on the modes of each face: two forward sweeps before the coarse correction,
  /// and two backward sweeps after it. Threads and ranks sweep their parts side by side, and
  /// exchange values only between these pairs of sweeps. The vectors are padded. Everything is
  /// collective.
  class BlockGaussSeidel
  {
  public:
    /// Each step is the plain one times the @p relaxation, which is below 2.
    BlockGaussSeidel(const BlockRows &matrix, double relaxation);

    /// Sets @p u to a rough solution for the right-hand side @p residual, and that to what is left.
    void
    begin(Vector &residual, Vector &u);

    /// Improves @p u for the right-hand side @p b, which it spoils.
    void
    finish(Vector &b, Vector &u);

    /// The inverse of a diagonal block, and the relaxation of its step.
    struct Pivot
    {
      SymmetricTensor<2, 3> inverse;
      double                relaxation;
    };

  private:
    void
    damp_between_parts();
    void
    subtract_outer_products(const Vector &u, Vector &sums) const;

    const BlockRows   &A;
    std::vector<Pivot> pivots;
    Vector             work;

    /// For each part, more than the distance between any row and its columns there; and its rows
    /// with outer blocks.
    std::vector<long>               lags;
    std::vector<std::vector<Index>> interface_rows;
  };
} // namespace MFD::internal
