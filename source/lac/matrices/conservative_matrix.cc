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
      ConservativeRows(SparseRows          matrix,
                       std::vector<char>   owned_mode,
                       std::vector<double> row_sums)
        : ConservativeMatrix(std::move(row_sums))
        , A(std::move(matrix))
        , constant_mode(with_ghosts(A.layout, std::move(owned_mode)))
        , is_mode_all_ones(!contains(constant_mode, 0))
      {
        if (A.layout->n_mpi_processes() > 1)
          for (Vector &buffer : buffers)
            buffer.reinit(A.layout);
      }

      void
      multiply(const double *argument, double *result) override
      {
        const double *const x = read(argument, buffers[0]);
        for_each_row([&](const Index i, const Index r, const auto &constant_mode_at) {
          const double level = x[r], levels[] = {0, level};
          result[i] = sums[i] * level + A.sum(A.offsets[i], A.offsets[i + 1], [&](const int j) {
            return x[j] - levels[constant_mode_at(j)];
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
        for_each_row([&](const Index i, const Index r, const auto &constant_mode_at) {
          if (is_skipped[i])
            return;
          const double highs[] = {0, high[r]}, lows[] = {0, low[r]};
          double       sum = 0, size = 0;
          for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
            {
              const int    j    = A.columns[k];
              const double flow = A.entries[k] * ((high[j] - highs[constant_mode_at(j)]) +
                                                  (low[j] - lows[constant_mode_at(j)]));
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

      /// Calls visit(i, r, constant_mode_at) for all rows, where r is the reference_row(). If the
      /// constant mode is 1 throughout, the compiler knows it.
      template <typename Visitor>
      void
      for_each_row(const Visitor &visit) const
      {
        if (is_mode_all_ones)
          A.split().for_each([&](const Index i) { visit(i, i, [](int) { return 1; }); });
        else
          A.split().for_each([&](const Index i) {
            visit(i, reference_row(constant_mode, i), [mode = constant_mode.data()](const int j) {
              return Index(mode[j] != 0);
            });
          });
      }

      SparseRows        A;
      std::vector<char> constant_mode;
      bool              is_mode_all_ones;

      /// Room for arguments with the ghosts of the matrix; unused on one rank.
      std::array<Vector, 2> buffers;
    };

    class ConservativeBlocks : public ConservativeMatrix
    {
    public:
      ConservativeBlocks(std::shared_ptr<const BlockRows> matrix, std::vector<double> row_sums)
        : ConservativeMatrix(std::move(row_sums))
        , A(std::move(matrix))
      {
      }

      void
      multiply(const double *argument, double *result) override
      {
        A->multiply(argument, sums.data(), result);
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
  ConservativeMatrix::of(SparseRows          matrix,
                         std::vector<char>   constant_mode,
                         std::vector<double> row_sums)
  {
    return std::make_unique<ConservativeRows>(
      std::move(matrix), std::move(constant_mode), std::move(row_sums));
  }

  std::unique_ptr<ConservativeMatrix>
  ConservativeMatrix::of(std::shared_ptr<const BlockRows> matrix, std::vector<double> row_sums)
  {
    return std::make_unique<ConservativeBlocks>(std::move(matrix), std::move(row_sums));
  }
} // namespace MFD::internal
