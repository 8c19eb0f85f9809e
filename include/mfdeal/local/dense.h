#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/types.h>

#include <deal.II/lac/full_matrix.h>

// Small dense algebra for cell loops, where LAPACK's calls and allocations would dominate.
namespace MFD
{
  using dealii::FullMatrix;

  namespace internal
  {
    /// Overwrites the lower triangle of @p matrix with its Cholesky factor. False if it is not
    /// positive definite.
    bool
    factorize(FullMatrix<double> &matrix);

    /// Overwrites @p vector with the solution, given the result of factorize().
    void
    substitute(const FullMatrix<double> &factor, double *vector);

    /// Inverts a symmetric @p matrix in place. False if it is not positive definite.
    bool
    invert_definite(FullMatrix<double> &matrix);

    /// An orthonormal basis, in columns, of the vectors that are orthogonal to the independent @p
    /// columns.
    FullMatrix<double>
    orthogonal_complement(const FullMatrix<double> &columns);

    /// Whether @p K is finite and positive definite.
    template <int dim>
    bool
    is_definite(const SymmetricTensor<2, dim> &K)
    {
      // The pivots of Cholesky's method, each against its own diagonal entry.
      Tensor<2, dim> rest = K;
      for (unsigned int k = 0; k < dim; ++k)
        {
          if (!(std::isfinite(K[k][k]) && rest[k][k] > 1e-14 * std::abs(K[k][k])))
            return false;
          for (unsigned int i = k + 1; i < dim; ++i)
            rest[i] -= rest[i][k] / rest[k][k] * rest[k];
        }
      return true;
    }

    /// L^-1, where L L^T is the positive definite @p tensor. Pivots that rounding has spoilt are
    /// raised.
    template <int dim>
    Tensor<2, dim>
    inverse_cholesky_factor(const SymmetricTensor<2, dim> &tensor)
    {
      Tensor<2, dim> rest = tensor, inverse;
      for (unsigned int k = 0; k < dim; ++k)
        inverse[k][k] = 1;
      for (unsigned int k = 0; k < dim; ++k)
        {
          const double reciprocal = 1 / std::max(rest[k][k], 1e-15 * tensor[k][k]);
          for (unsigned int i = k + 1; i < dim; ++i)
            {
              const double factor = rest[i][k] * reciprocal;
              rest[i] -= factor * rest[k];
              inverse[i] -= factor * inverse[k];
            }
          inverse[k] *= std::sqrt(reciprocal);
        }
      return inverse;
    }

    /// Makes an empty @p matrix the n x n zero, so that one can add to it. Throws if it has another
    /// size.
    inline void
    prepare_sum(FullMatrix<double> &matrix, const unsigned int n)
    {
      AssertThrow(n > 0, ExcInput("These values are on no cell yet: call reinit()."));
      if (matrix.empty())
        matrix.reinit(n, n);
      AssertThrow(matrix.m() == n && matrix.n() == n,
                  ExcInput("The matrix is ",
                           matrix.m(),
                           " by ",
                           matrix.n(),
                           ", but the cell has ",
                           n,
                           " degrees of freedom."));
    }

    /// Sets @p matrix to G T G^T, where G has the given @p rows.
    template <int dim>
    void
    set_congruence(const std::vector<Tensor<1, dim>> &rows,
                   const Tensor<2, dim>              &T,
                   FullMatrix<double>                &matrix)
    {
      const unsigned int n = rows.size();
      matrix.reinit(n, n, true);
      for (unsigned int i = 0; i < n; ++i)
        {
          const Tensor<1, dim> left = rows[i] * T;
          double *const        row  = &matrix(i, 0);
          for (unsigned int j = 0; j < n; ++j)
            row[j] = left * rows[j];
        }
    }

    /// Adds D^T S D to @p matrix in O(n^2), where D = I - X G^T and S = diag(weight(i)).
    template <int dim, typename Weight>
    void
    add_residual_product(const std::vector<Tensor<1, dim>> &X,
                         const std::vector<Tensor<1, dim>> &G,
                         const Weight                      &weight,
                         FullMatrix<double>                &matrix)
    {
      const unsigned int n = X.size();
      prepare_sum(matrix, n);
      Tensor<2, dim> half_moment;
      for (unsigned int i = 0; i < n; ++i)
        half_moment += dealii::outer_product(0.5 * weight(i) * X[i], X[i]);
      double *const entries = &matrix(0, 0);
      for (unsigned int i = 0; i < n; ++i)
        {
          // D^T S D = S + Z G^T + G Z^T
          const Tensor<1, dim> z = half_moment * G[i] - weight(i) * X[i];
          entries[i * n + i] += weight(i);
          for (unsigned int j = 0; j < n; ++j)
            {
              const double product = z * G[j];
              entries[i * n + j] += product;
              entries[j * n + i] += product;
            }
        }
    }
  } // namespace internal
} // namespace MFD
