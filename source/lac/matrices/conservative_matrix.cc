#include "conservative_matrix.h"

#include <mfdeal/base/lists.h>

#include "block_rows.h"

namespace MFD::internal
{
  void
  Potential::add(const double *correction)
  {
    split_vector(high.locally_owned_size()).for_each([&](const Index i) {
      double       rest = correction[i];
      const double sum  = two_sum(high.local_element(i), rest);
      rest += low.local_element(i);
      high.local_element(i) = two_sum(sum, rest);
      low.local_element(i)  = rest;
    });
    update_ghosts(high);
    update_ghosts(low);
  }

  namespace
  {
    class ConservativeRows : public ConservativeMatrix
    {
    public:
      ConservativeRows(SparseRows matrix, std::vector<char> owned_ones, std::vector<double> leak)
        : ConservativeMatrix(std::move(leak))
        , A(std::move(matrix))
        , one(with_ghosts(A.layout, std::move(owned_ones)))
        , is_all_one(!contains(one, 0))
      {
        if (A.layout->n_mpi_processes() > 1)
          for (Vector &buffer : buffers)
            buffer.reinit(A.layout);
      }

      void
      multiply(const double *argument, double *result) override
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
      subtract_flows(const Potential         &u,
                     const std::vector<char> &is_skipped,
                     double                  *residual,
                     double                  *gross) override
      {
        const double *const high = read(u.high.begin(), buffers[0]);
        const double *const low  = read(u.low.begin(), buffers[1]);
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

    private:
      const double *
      read(const double *owned, Vector &buffer) const
      {
        if (A.layout->n_mpi_processes() == 1)
          return owned;
        copy_entries(owned, A.n_rows, buffer.begin());
        update_ghosts(buffer);
        return buffer.begin();
      }

      /// Calls visit(i, r, one_of) for all rows, where one_of(j) is known to be 1 if it always is.
      template <typename Visitor>
      void
      for_each_row(const Visitor &visit) const
      {
        if (is_all_one)
          A.split().for_each([&](const Index i) { visit(i, i, [](int) { return 1; }); });
        else
          A.split().for_each([&](const Index i) {
            visit(i, reference_row(one, i), [ones = one.data()](const int j) {
              return Index(ones[j] != 0);
            });
          });
      }

      SparseRows        A;
      std::vector<char> one;
      bool              is_all_one;

      /// Room for arguments with the ghosts of the matrix; unused on one rank.
      std::array<Vector, 2> buffers;
    };

    class ConservativeBlocks : public ConservativeMatrix
    {
    public:
      ConservativeBlocks(std::shared_ptr<const BlockRows> matrix, std::vector<double> leak)
        : ConservativeMatrix(std::move(leak))
        , A(std::move(matrix))
      {
      }

      void
      multiply(const double *argument, double *result) override
      {
        A->multiply(argument, row_sums.data(), result);
      }

      void
      subtract_flows(const Potential         &u,
                     const std::vector<char> &is_skipped,
                     double                  *residual,
                     double                  *gross) override
      {
        A->pad(u.high.begin(), A->scratch[0]);
        A->pad(u.low.begin(), A->scratch[1]);
        for (const Vector &vector : A->scratch)
          update_ghosts(vector);
        const double *const high = A->scratch[0].begin(), *const low = A->scratch[1].begin();
        const auto subtract_block =
          [&](const std::size_t i, const std::size_t j, const auto &entry) {
            const std::array<double, 3> rises = {(high[4 * j] - high[4 * i]) +
                                                   (low[4 * j] - low[4 * i]),
                                                 high[4 * j + 1] + low[4 * j + 1],
                                                 high[4 * j + 2] + low[4 * j + 2]};
            for (Index k = 0; k < 3; ++k)
              if (const Index row = A->starts[i] + k; row < A->starts[i + 1] && !is_skipped[row])
                {
                  const std::array<double, 3> flows = {
                    entry(k, 0) * rises[0], entry(k, 1) * rises[1], entry(k, 2) * rises[2]};
                  residual[row] -= flows[0] + flows[1] + flows[2];
                  gross[row] += std::abs(flows[0]) + std::abs(flows[1]) + std::abs(flows[2]);
                }
          };
        A->split.run([&](Index, const Index begin, const Index end) {
          A->for_each_block(begin, end, subtract_block);
        });
      }

    private:
      std::shared_ptr<const BlockRows> A;
    };
  } // namespace

  std::unique_ptr<ConservativeMatrix>
  ConservativeMatrix::of(SparseRows matrix, std::vector<char> one, std::vector<double> leak)
  {
    return std::make_unique<ConservativeRows>(std::move(matrix), std::move(one), std::move(leak));
  }

  std::unique_ptr<ConservativeMatrix>
  ConservativeMatrix::of(std::shared_ptr<const BlockRows> matrix, std::vector<double> leak)
  {
    return std::make_unique<ConservativeBlocks>(std::move(matrix), std::move(leak));
  }
} // namespace MFD::internal
