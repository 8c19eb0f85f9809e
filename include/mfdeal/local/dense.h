#pragma once

#include <mfdeal/base/definite.h>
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
                   FullMatrix<double>                &matrix);

    /// Adds D^T S D to @p matrix in O(n^2), where D = I - X G^T and S = diag(@p weights).
    template <int dim>
    void
    add_residual_product(const std::vector<Tensor<1, dim>> &X,
                         const std::vector<Tensor<1, dim>> &G,
                         const std::vector<double>         &weights,
                         FullMatrix<double>                &matrix);
  } // namespace internal
} // namespace MFD
