#pragma once

#include "sparse_rows.h"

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

  /**
   * Two forward sweeps before, and two backward sweeps after, on all ranks side by side. Each pass
   * follows the one before it by the bandwidth of the matrix, and so finds its rows still in the
   * cache.
   */
  class GaussSeidel : public Smoother
  {
  public:
    /// The @p matrix must outlive the smoother.
    explicit GaussSeidel(const SparseRows &matrix);

    void
    begin(const double *b, Vector &u, double *residual) override;
    void
    finish(const double *b, Vector &u) override;

  private:
    const SparseRows   &A;
    std::vector<double> weights;

    /// For each row, the place of its diagonal entry, and the end of its owned columns.
    std::vector<int> diagonals, ghost_starts;
    const int       *owned_ends;

    /// More than the distance between any row and its owned columns.
    int lag = 1;
  };
} // namespace MFD::internal
