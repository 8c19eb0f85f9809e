#include "conservative_matrix.h"

#include <mfdeal/base/lists.h>

#include "base/threads.h"

namespace MFD::internal
{
  void
  Potential::add(const double *correction)
  {
    for (Index i = 0; i < high.locally_owned_size(); ++i)
      {
        double       rest = correction[i];
        const double sum  = two_sum(high.local_element(i), rest);
        rest += low.local_element(i);
        high.local_element(i) = two_sum(sum, rest);
        low.local_element(i)  = rest;
      }
    update_ghosts(high);
    update_ghosts(low);
  }

  ConservativeMatrix::ConservativeMatrix(SparseRows          matrix,
                                         std::vector<char>   owned_ones,
                                         std::vector<double> leak)
    : A(std::move(matrix))
    , one(with_ghosts(A.layout, std::move(owned_ones)))
    , is_all_one(!contains(one, 0))
    , row_sums(std::move(leak))
  {
    if (A.layout->n_mpi_processes() > 1)
      for (Vector &buffer : buffers)
        buffer.reinit(A.layout);
  }

  const double *
  ConservativeMatrix::read(const double *owned, Vector &buffer) const
  {
    if (A.layout->n_mpi_processes() == 1)
      return owned;
    std::copy_n(owned, A.n_rows, buffer.begin());
    update_ghosts(buffer);
    return buffer.begin();
  }

  /// Calls visit(i, r, one_of) for all rows, where one_of(j) is known to be 1 if it always is.
  template <typename Visitor>
  void
  ConservativeMatrix::for_each_row(const Visitor &visit) const
  {
    for_each_range(A.n_rows, [&](const Index begin, const Index end) {
      for (Index i = begin; i < end && is_all_one; ++i)
        visit(i, i, [](int) { return 1; });
      for (Index i = begin; i < end && !is_all_one; ++i)
        visit(i, reference_row(one, i), [ones = one.data()](const int j) {
          return Index(ones[j] != 0);
        });
    });
  }

  void
  ConservativeMatrix::multiply(const double *argument, double *result)
  {
    const double *const x = read(argument, buffers[0]);
    for_each_row([&](const Index i, const Index r, const auto &one_of) {
      const double level = x[r], levels[] = {0, level};
      result[i] = row_sums[i] * level + A.sum(A.offsets[i], A.offsets[i + 1], [&](const int j) {
        return x[j] - levels[one_of(j)];
      });
    });
  }

  void
  ConservativeMatrix::subtract_flows(const Potential         &u,
                                     const std::vector<char> &is_skipped,
                                     double                  *residual,
                                     double                  *gross)
  {
    const double *const high = read(u.high.begin(), buffers[0]), *const low =
                                                                   read(u.low.begin(), buffers[1]);
    for_each_row([&](const Index i, const Index r, const auto &one_of) {
      if (is_skipped[i])
        return;
      const double highs[] = {0, high[r]}, lows[] = {0, low[r]};
      double       sum = 0, size = 0;
      for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
        {
          const int    j = A.columns[k];
          const double flow =
            A.entries[k] * ((high[j] - highs[one_of(j)]) + (low[j] - lows[one_of(j)]));
          sum += flow;
          size += std::abs(flow);
        }
      residual[i] -= sum;
      gross[i] += size;
    });
  }
} // namespace MFD::internal
