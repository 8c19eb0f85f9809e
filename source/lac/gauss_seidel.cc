#include "gauss_seidel.h"

#include "base/huge_pages.h"

namespace MFD::internal
{
  namespace
  {
    /// The passes take turns in blocks of this many rows.
    constexpr int block = 256;

  } // namespace

  GaussSeidel::GaussSeidel(const SparseRows &matrix, const double relaxation)
    : A(matrix)
    , ghost_starts(A.n_columns > A.n_rows ? A.n_rows : 0)
    , owned_ends(ghost_starts.empty() ? A.offsets + 1 : ghost_starts.data())
  {
    reserve_large(weights, A.n_rows);
    reserve_large(diagonals, A.n_rows);
    for (int i = 0; i < A.n_rows; ++i)
      {
        const double diagonal = A.entries[diagonals.emplace_back(A.diagonal_place(i))];
        double       outside  = 0;
        int          k        = A.offsets[i + 1];
        for (; A.columns[k - 1] >= A.n_rows; --k)
          outside += std::abs(A.entries[k - 1]);
        if (!ghost_starts.empty())
          ghost_starts[i] = k;
        lag = std::max({lag, A.columns[k - 1] - i + 1, i - A.columns[A.offsets[i]] + 1});
        // Sweeping side by side converges if the diagonal outweighs the couplings between ranks.
        weights.push_back(1 / std::max(diagonal / relaxation, 0.5 * diagonal + 0.55 * outside));
      }
  }

  void
  GaussSeidel::begin(const double *b, Vector &vector, double *residual)
  {
    double *const u = vector.begin(), *const changes = residual;
    const auto for_block = [&](const long first, const auto &visit) {
      for (long i = std::max(first, 0L), end = std::min<long>(first + block, A.n_rows); i < end;
           ++i)
        visit(i);
    };
    for (long front = 0; front < A.n_rows + 2L * lag; front += block)
      {
        // The first sweep starts from zero, and only the later rows' changes leave a residual.
        for_block(front, [&](const long i) {
          u[i] = weights[i] * (b[i] - A.product(A.offsets[i], diagonals[i], u));
        });
        for_block(front - lag, [&](const long i) {
          u[i] += changes[i] = weights[i] * (b[i] - A.product(A.offsets[i], owned_ends[i], u));
        });
        for_block(front - 2L * lag, [&](const long i) {
          residual[i] = changes[i] / weights[i] - A.product(diagonals[i], owned_ends[i], changes);
        });
      }
    update_ghosts(vector);
    for (int i = 0; i < int(ghost_starts.size()); ++i)
      residual[i] -= A.product(ghost_starts[i], A.offsets[i + 1], u);
  }

  void
  GaussSeidel::finish(const double *b, Vector &vector)
  {
    update_ghosts(vector);
    double *const u = vector.begin();
    for (long front = A.n_rows; front > -lag; front -= block)
      for (const long end : {front, front + lag})
        for (long i = std::min<long>(end, A.n_rows), first = std::max(end - block, 0L);
             i-- > first;)
          u[i] += weights[i] * (b[i] - A.product(A.offsets[i], A.offsets[i + 1], u));
  }
} // namespace MFD::internal
