#include <mfdeal/local/dense.h>

#include <cstring>

#include "base/vectorize.h"

// The products of rank dim that all cell matrices are made of.
namespace MFD::internal
{
  namespace
  {
    /// A few columns of the transpose of a matrix with dim columns, for vector registers.
    template <int dim, unsigned int width>
    struct Strip
    {
      // NOLINTNEXTLINE(modernize-use-using): GCC drops the attribute from an alias
      typedef double Columns __attribute__((vector_size(8 * width)));

      explicit Strip(const Tensor<1, dim> *rows)
      {
        for (unsigned int d = 0; d < dim; ++d)
          for (unsigned int j = 0; j < width; ++j)
            lanes[d][j] = rows[j][d];
      }

      void
      multiply(const Tensor<1, dim> &left, Columns &result) const
      {
        result = left[0] * lanes[0];
        for (unsigned int d = 1; d < dim; ++d)
          result += left[d] * lanes[d];
      }

      Columns lanes[dim];
    };

    /// Sets the columns of @p matrix from @p first on to those of L R^T, or adds those of L R^T + R
    /// L^T.
    template <int dim, bool adds_both, unsigned int width = 4>
    void
    fill_columns(const Tensor<1, dim> *L,
                 const Tensor<1, dim> *R,
                 const unsigned int    n,
                 unsigned int          first,
                 double               *matrix)
    {
      using Columns = typename Strip<dim, width>::Columns;
      for (; first + width <= n; first += width)
        {
          const Strip<dim, width> left(L + first), right(R + first);
          for (unsigned int i = 0; i < n; ++i)
            {
              Columns product, mirrored, sum;
              right.multiply(L[i], product);
              if constexpr (adds_both)
                {
                  left.multiply(R[i], mirrored);
                  std::memcpy(&sum, matrix + i * n + first, sizeof(sum));
                  product = sum + (product + mirrored);
                }
              std::memcpy(matrix + i * n + first, &product, sizeof(product));
            }
        }
      if constexpr (width > 1)
        fill_columns<dim, adds_both, width / 2>(L, R, n, first, matrix);
    }

    template <int dim, bool adds_both>
    MFDEAL_WIDE_VECTORS void
    fill_product(const Tensor<1, dim> *L,
                 const Tensor<1, dim> *R,
                 const unsigned int    n,
                 double               *matrix)
    {
      fill_columns<dim, adds_both>(L, R, n, 0, matrix);
    }

    template <int dim>
    Tensor<1, dim> *
    scratch_rows(const std::size_t n)
    {
      thread_local std::vector<Tensor<1, dim>> rows;
      if (rows.size() < n)
        rows.resize(n);
      return rows.data();
    }
  } // namespace

  template <int dim>
  void
  set_congruence(const std::vector<Tensor<1, dim>> &rows,
                 const Tensor<2, dim>              &T,
                 FullMatrix<double>                &matrix)
  {
    const unsigned int n = rows.size();
    if (matrix.m() != n || matrix.n() != n)
      matrix.reinit(n, n, true);
    Tensor<1, dim> *const left = scratch_rows<dim>(n);
    for (unsigned int i = 0; i < n; ++i)
      left[i] = rows[i] * T;
    if (n > 0)
      fill_product<dim, false>(left, rows.data(), n, &matrix(0, 0));
  }

  template <int dim>
  void
  add_residual_product(const std::vector<Tensor<1, dim>> &X,
                       const std::vector<Tensor<1, dim>> &G,
                       const std::vector<double>         &weights,
                       FullMatrix<double>                &matrix)
  {
    // D^T S D = S + Z G^T + G Z^T, with Z = G X^T S X / 2 - S X.
    const unsigned int n = X.size();
    prepare_sum(matrix, n);
    Tensor<2, dim> half_moment;
    for (unsigned int i = 0; i < n; ++i)
      half_moment += dealii::outer_product(0.5 * weights[i] * X[i], X[i]);
    Tensor<1, dim> *const Z = scratch_rows<dim>(n);
    for (unsigned int i = 0; i < n; ++i)
      Z[i] = half_moment * G[i] - weights[i] * X[i];
    fill_product<dim, true>(Z, G.data(), n, &matrix(0, 0));
    for (unsigned int i = 0; i < n; ++i)
      matrix(i, i) += weights[i];
  }

#define INSTANTIATE(dim)                                                                    \
  template void set_congruence(                                                             \
    const std::vector<Tensor<1, (dim)>> &, const Tensor<2, (dim)> &, FullMatrix<double> &); \
  template void add_residual_product(const std::vector<Tensor<1, (dim)>> &,                 \
                                     const std::vector<Tensor<1, (dim)>> &,                 \
                                     const std::vector<double> &,                           \
                                     FullMatrix<double> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
