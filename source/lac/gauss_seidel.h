#pragma once

#include "smoother.h"

namespace MFD::internal
{
  /**
   * Two forward sweeps before, and two backward sweeps after, on all ranks side by side. Each pass
   * follows the one before it by the bandwidth of the matrix, and so finds its rows still in the
   * cache.
   */
  class GaussSeidel : public Smoother
  {
  public:
    /// Each step is the plain one times the @p relaxation, which is below 2.
    GaussSeidel(const SparseRows &matrix, double relaxation);

    void
    begin(const double *b, Vector &u, double *residual) override;
    void
    finish(const double *b, Vector &u) override;

  private:
    SparseRows          A;
    std::vector<double> weights;

    /// For each row, the place of its diagonal entry, and the end of its owned columns.
    std::vector<int> diagonals, ghost_starts;
    const int       *owned_ends;

    /// More than the distance between any row and its owned columns.
    int lag = 1;
  };
} // namespace MFD::internal
