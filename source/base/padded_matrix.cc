#include "padded_matrix.h"

#include <array>
#include <cmath>

#include "vectorize.h"

namespace MFD::internal
{
  namespace
  {
    /// The left factor of a product, whose entry (i, k) is at i row_step + k sum_step.
    struct LeftFactor
    {
      const double *entries;
      Index         row_step, sum_step;
    };

    /// Adds to the block of C at row @p i and column @p j, whose sums stay in registers.
    template <Index n_rows, Index n_registers>
    inline void
    add_block(const LeftFactor   &A,
              const PaddedMatrix &B,
              const Index         n_terms,
              const double        factor,
              const Index         i,
              const Index         j,
              PaddedMatrix       &C)
    {
      std::array<std::array<Lanes, n_registers>, n_rows> sums{};
      const double *a = A.entries + std::size_t(i) * A.row_step, *b = B[0] + j;
      for (Index k = 0, stride = B.stride(); k < n_terms; ++k, a += A.sum_step, b += stride)
#pragma GCC unroll 4
        for (Index r = 0; r < n_rows; ++r)
#pragma GCC unroll 2
          for (Index v = 0; v < n_registers; ++v)
            sums[r][v] += a[r * A.row_step] * load_lanes(b + 4 * v);
#pragma GCC unroll 4
      for (Index r = 0; r < n_rows; ++r)
#pragma GCC unroll 2
        for (Index v = 0; v < n_registers; ++v)
          store_lanes(load_lanes(C[i + r] + j + 4 * v) + factor * sums[r][v], C[i + r] + j + 4 * v);
    }

    /// Adds the first @p n_terms of the product to the rows of C from @p begin to @p end, from the
    /// @p first_column on, which is a multiple of 4.
    MFDEAL_WIDE_VECTORS void
    add_rows(const LeftFactor   &A,
             const PaddedMatrix &B,
             const Index         n_terms,
             const double        factor,
             Index               begin,
             const Index         end,
             const Index         first_column,
             PaddedMatrix       &C)
    {
      const auto add_strip = [&](const auto height) {
        for (; begin + height <= end; begin += height)
          {
            Index j = first_column;
            for (; j + 8 <= B.stride(); j += 8)
              add_block<height, 2>(A, B, n_terms, factor, begin, j, C);
            if (j < B.stride())
              add_block<height, 1>(A, B, n_terms, factor, begin, j, C);
          }
      };
      add_strip(std::integral_constant<Index, 4>());
      add_strip(std::integral_constant<Index, 2>());
      add_strip(std::integral_constant<Index, 1>());
    }

    /// Adds to a block of C the products of rows of A and B.
    template <Index height, Index width>
    inline void
    add_dot_block(
      const PaddedMatrix &A, const PaddedMatrix &B, const Index i, const Index j, PaddedMatrix &C)
    {
      std::array<std::array<Lanes, width>, height> sums{};
      const Index                                  stride = A.stride();
      const double *const a = A[i], *const b = B[j];
      for (Index k = 0; k < stride; k += 4)
#pragma GCC unroll 2
        for (Index r = 0; r < height; ++r)
#pragma GCC unroll 4
          for (Index s = 0; s < width; ++s)
            sums[r][s] += load_lanes(a + r * stride + k) * load_lanes(b + s * stride + k);
#pragma GCC unroll 2
      for (Index r = 0; r < height; ++r)
#pragma GCC unroll 4
        for (Index s = 0; s < width; ++s)
          C[i + r][j + s] += sum_lanes(sums[r][s]);
    }

    /// The rows that an elimination updates together.
    constexpr Index panel = 4;

    void
    scale_row(const double factor, const Index row, PaddedMatrix &X)
    {
      for (Index j = 0; j < X.stride(); j += 4)
        store_lanes(factor * load_lanes(X[row] + j), X[row] + j);
    }
  } // namespace

  void
  add_product(const PaddedMatrix &A, const PaddedMatrix &B, PaddedMatrix &C, const double factor)
  {
    Assert(A.n() <= B.m() && A.m() <= C.m() && B.n() <= C.n(), dealii::ExcInternalError());
    add_rows({A[0], A.stride(), 1}, B, A.n(), factor, 0, A.m(), 0, C);
  }

  void
  add_transposed_product(const PaddedMatrix &A,
                         const PaddedMatrix &B,
                         PaddedMatrix       &C,
                         const double        factor)
  {
    Assert(A.m() == B.m() && A.n() <= C.m() && B.n() <= C.n(), dealii::ExcInternalError());
    add_rows({A[0], 1, A.stride()}, B, A.m(), factor, 0, A.n(), 0, C);
  }

  MFDEAL_WIDE_VECTORS void
  add_row_products(const PaddedMatrix &A, const PaddedMatrix &B, PaddedMatrix &C)
  {
    Assert(A.n() == B.n() && C.m() <= A.m() && C.n() <= B.m(), dealii::ExcInternalError());
    Index      i         = 0;
    const auto add_strip = [&](const auto height) {
      for (; i + height <= C.m(); i += height)
        {
          Index j = 0;
          for (; j + 4 <= C.n(); j += 4)
            add_dot_block<height, 4>(A, B, i, j, C);
          for (; j < C.n(); ++j)
            add_dot_block<height, 1>(A, B, i, j, C);
        }
    };
    add_strip(std::integral_constant<Index, 2>());
    add_strip(std::integral_constant<Index, 1>());
  }

  MFDEAL_WIDE_VECTORS void
  multiply_entries(const double *const a, const double *const b, const Index n, double *const to)
  {
    for (Index j = 0; j < n; j += 4)
      store_lanes(load_lanes(a + j) * load_lanes(b + j), to + j);
  }

  MFDEAL_WIDE_VECTORS void
  add_multiple(const double factor, const double *const from, const Index n, double *const to)
  {
    for (Index j = 0; j < n; j += 4)
      store_lanes(load_lanes(to + j) + factor * load_lanes(from + j), to + j);
  }

  bool
  factorize(PaddedMatrix &matrix)
  {
    PaddedMatrix &U = matrix;
    for (Index begin = 0; begin < U.m(); begin += panel)
      {
        const Index end = std::min(begin + panel, U.m());
        add_rows({U[0], 1, U.stride()}, U, begin, -1, begin, end, begin, U);
        for (Index i = begin; i < end; ++i)
          {
            for (Index k = begin; k < i; ++k)
              add_multiple(-U[k][i], U[k] + begin, U.stride() - begin, U[i] + begin);
            if (!(U[i][i] > 0))
              return false;
            std::fill_n(U[i], i, 0.);
            scale_row(1 / std::sqrt(U[i][i]), i, U);
          }
      }
    return true;
  }

  void
  substitute_forward(const PaddedMatrix &U, PaddedMatrix &X)
  {
    for (Index begin = 0; begin < U.m(); begin += panel)
      {
        const Index end = std::min(begin + panel, U.m());
        add_rows({U[0], 1, U.stride()}, X, begin, -1, begin, end, 0, X);
        for (Index i = begin; i < end; ++i)
          {
            for (Index k = begin; k < i; ++k)
              add_multiple(-U[k][i], X[k], X.stride(), X[i]);
            scale_row(1 / U[i][i], i, X);
          }
      }
  }

  void
  substitute_backward(const PaddedMatrix &U, PaddedMatrix &X)
  {
    for (Index i = U.m(); i-- > 0;)
      {
        for (Index k = i + 1; k < U.m(); ++k)
          add_multiple(-U[i][k], X[k], X.stride(), X[i]);
        scale_row(1 / U[i][i], i, X);
      }
  }
} // namespace MFD::internal
