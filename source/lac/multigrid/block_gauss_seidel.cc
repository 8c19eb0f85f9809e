#include "block_gauss_seidel.h"

#include <mfdeal/base/definite.h>

#include "base/huge_pages.h"
#include "lac/matrices/import_rows.h"
#include "smoother.h"
#include "wavefront.h"

namespace MFD::internal
{
  namespace
  {
    Tensor<2, 3>
    as_tensor(const Block &block)
    {
      Tensor<2, 3> tensor;
      for (unsigned int k = 0; k < 3; ++k)
        for (unsigned int l = 0; l < 3; ++l)
          tensor[k][l] = block.rows[k][l];
      return tensor;
    }

    /// The inverse on the first @p n_modes, and zero on the padding.
    SymmetricTensor<2, 3>
    invert_modes(const Block &block, const Index n_modes)
    {
      // L^-T L^-1 stays definite where rounding has spoilt the block.
      SymmetricTensor<2, 3> tensor = dealii::symmetrize(as_tensor(block));
      for (Index k = n_modes; k < 3; ++k)
        tensor[k][k] = 1;
      const Tensor<2, 3> factor = inverse_cholesky_factor(tensor);
      Tensor<2, 3>       inverse;
      for (Index k = 0; k < n_modes; ++k)
        inverse += dealii::outer_product(factor[k], factor[k]);
      return dealii::symmetrize(inverse);
    }

    /// The steps of sweeps in the @p direction 1 or -1, on the upper blocks U of one row.
    template <int direction>
    struct RowSteps
    {
      RowSteps(const BlockRows &A, const BlockGaussSeidel::Pivot *pivots)
        : offsets(A.offsets.data())
        , ends(A.outer_starts.data())
        , columns(A.columns.get())
        , blocks(A.blocks.get())
        , pivots(pivots)
      {
      }

      /// Returns the entries of @p sums at face @p i, less U times @p x.
      Lanes
      less_upper(const long i, const double *sums, const double *x) const
      {
        BlockProducts products;
        for (Index place = ends[i] - 1, diagonal = offsets[i]; place > diagonal; --place)
          {
            prefetch(blocks + place, direction * block_lookahead);
            products.add(blocks[place], modes_at(x, columns[place]));
          }
        return modes_at(sums, i) - products.sum();
      }

      /// Subtracts U^T times the values @p x of face @p i from the later faces' @p sums.
      void
      subtract_lower(const long i, const Lanes &x, double *sums) const
      {
        prefetch(blocks + offsets[i], direction * block_lookahead);
        for (Index place = offsets[i] + 1, end = ends[i]; place < end; ++place)
          {
            prefetch(blocks + place, direction * block_lookahead);
            set_modes(sums,
                      columns[place],
                      modes_at(sums, columns[place]) - blocks[place].transposed_product(x));
          }
      }

      Lanes
      step(const long i, const Lanes &rest) const
      {
        const auto &[s, relaxation] = pivots[i];
        prefetch(pivots + i, direction * block_lookahead / 3);
        return relaxation * (rest[0] * Lanes{s[0][0], s[0][1], s[0][2], 0} +
                             rest[1] * Lanes{s[0][1], s[1][1], s[1][2], 0} +
                             rest[2] * Lanes{s[0][2], s[1][2], s[2][2], 0});
      }

      const Index                   *offsets, *ends, *columns;
      const Block                   *blocks;
      const BlockGaussSeidel::Pivot *pivots;
    };

    /// The residual @p r of a face lacks the last changes of the later faces until the next pass.
    MFDEAL_WIDE_VECTORS void
    sweep_blocks_forward(
      const RowSteps<1> row, const Wavefront faces, double *r, double *u, double *changes)
    {
      const auto relax = [&](const long i, const Lanes &rest, double *to) {
        const Lanes change = row.step(i, rest);
        set_modes(to, i, change);
        set_modes(r, i, (1 - row.pivots[i].relaxation) * rest);
        row.subtract_lower(i, change, r);
        return change;
      };
      faces.run<1>([&](const long i) { relax(i, modes_at(r, i), u); },
                   [&](const long i) {
                     set_modes(u, i, modes_at(u, i) + relax(i, row.less_upper(i, r, u), changes));
                   },
                   [&](const long i) { set_modes(r, i, row.less_upper(i, r, changes)); });
    }

    /// A sweep finds @p b less the earlier faces' terms ready, from the pass before it.
    MFDEAL_WIDE_VECTORS void
    sweep_blocks_backward(
      const RowSteps<-1> row, const Wavefront faces, double *b, double *u, double *first_b)
    {
      const auto relax = [&](const long i, const double *sums) {
        const Lanes value =
          (1 - row.pivots[i].relaxation) * modes_at(u, i) + row.step(i, row.less_upper(i, sums, u));
        set_modes(u, i, value);
        return value;
      };
      faces.run<-1>(
        [&](const long i) {
          set_modes(first_b, i, modes_at(b, i));
          row.subtract_lower(i, modes_at(u, i), first_b);
        },
        [&](const long i) { row.subtract_lower(i, relax(i, first_b), b); },
        [&](const long i) { relax(i, b); });
    }
  } // namespace

  BlockGaussSeidel::BlockGaussSeidel(const BlockRows &matrix, const double relaxation)
    : A(matrix)
    , lags(A.split.n_parts(), 1)
    , interface_rows(A.split.n_parts())
  {
    set_to_zero(work, A.padded);
    resize_large(pivots, A.n_faces(), A.n_faces() + A.faces->n_ghost_indices());
    A.split.run([&](const Index part, const Index begin, const Index end) {
      long lag = 1;
      for (Index i = begin; i < end; ++i)
        {
          pivots[i] = {invert_modes(A.blocks[A.offsets[i]], A.starts[i + 1] - A.starts[i]),
                       relaxation};
          lag       = std::max<long>(lag, A.columns[A.outer_starts[i] - 1] - i + 1);
          if (A.outer_starts[i] < A.offsets[i + 1])
            interface_rows[part].push_back(i);
        }
      lags[part] = lag;
    });
    damp_between_parts();
  }

  // largest_relaxation() needs a bound on the outer blocks, each scaled by the two diagonal ones.
  // Schur's test gives it from their norms.
  void
  BlockGaussSeidel::damp_between_parts()
  {
    const Lists<Pivot> ghosts =
      import_rows<Pivot>(A.faces, [&](const Index i, auto &list) { list.push_back(pivots[i]); });
    pivots.insert(pivots.end(), ghosts.entries.begin(), ghosts.entries.end());
    const auto for_each_norm = [&](const auto &visit) {
      A.split.run([&](const Index part, Index, Index) {
        for (const Index i : interface_rows[part])
          for (Index place = A.outer_starts[i]; place < A.offsets[i + 1]; ++place)
            {
              const Tensor<2, 3> block = as_tensor(A.blocks[place]), own = pivots[i].inverse,
                                 other = pivots[A.columns[place]].inverse;
              visit(i,
                    A.columns[place],
                    std::sqrt(std::abs(dealii::scalar_product(own * block, block * other))));
            }
      });
    };
    std::vector<float> sums(A.n_faces()), bounds(A.n_faces());
    for_each_norm([&](const Index i, Index, const double norm) { sums[i] += float(norm); });
    sums = with_ghosts(A.faces, std::move(sums));
    for_each_norm([&](const Index i, const Index j, const double norm) {
      bounds[i] += sums[i] > 0 ? float(norm * std::sqrt(sums[j] / sums[i])) : 0;
    });
    for (const std::vector<Index> &rows : interface_rows)
      for (const Index i : rows)
        pivots[i].relaxation = std::min(pivots[i].relaxation, largest_relaxation(bounds[i]));
  }

  void
  BlockGaussSeidel::subtract_outer_products(const Vector &u, Vector &sums) const
  {
    update_ghosts(u);
    A.split.run([&](const Index part, Index, Index) {
      for (const Index i : interface_rows[part])
        {
          BlockProducts products;
          for (Index place = A.outer_starts[i]; place < A.offsets[i + 1]; ++place)
            products.add(A.blocks[place], modes_at(u.begin(), A.columns[place]));
          set_modes(sums.begin(), i, modes_at(sums.begin(), i) - products.sum());
        }
    });
  }

  void
  BlockGaussSeidel::begin(Vector &residual, Vector &solution)
  {
    if (solution.get_partitioner() != A.padded)
      set_to_zero(solution, A.padded);
    A.split.run([&](const Index part, const long begin, const long end) {
      sweep_blocks_forward({A, pivots.data()},
                           {begin, end, lags[part]},
                           residual.begin(),
                           solution.begin(),
                           work.begin());
    });
    subtract_outer_products(solution, residual);
  }

  void
  BlockGaussSeidel::finish(Vector &rhs, Vector &solution)
  {
    subtract_outer_products(solution, rhs);
    A.split.run([&](const Index part, const long begin, const long end) {
      sweep_blocks_backward(
        {A, pivots.data()}, {begin, end, lags[part]}, rhs.begin(), solution.begin(), work.begin());
    });
  }
} // namespace MFD::internal
