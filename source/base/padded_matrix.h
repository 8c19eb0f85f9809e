#pragma once

#include <mfdeal/base/types.h>

#include <vector>

// The dense kernels of the higher degrees. Their matrices have 10 to 200 rows, which is too few for
// the reference BLAS, and Eigen cannot choose its instructions when the library is loaded.
namespace MFD::internal
{
  /// A dense matrix whose rows are filled up with zeros to whole vector registers.
  class PaddedMatrix
  {
  public:
    PaddedMatrix() = default;

    PaddedMatrix(const Index m, const Index n)
    {
      reinit(m, n);
    }

    /// Makes it the zero of this size, and keeps its memory.
    void
    reinit(const Index m, const Index n)
    {
      n_rows    = m;
      n_columns = n;
      entries.assign(std::size_t(m) * stride(), 0.);
    }

    Index
    m() const
    {
      return n_rows;
    }

    Index
    n() const
    {
      return n_columns;
    }

    /// The length of a row with its padding.
    Index
    stride() const
    {
      return (n_columns + 3) / 4 * 4;
    }

    double *
    operator[](const Index row)
    {
      return entries.data() + std::size_t(row) * stride();
    }

    const double *
    operator[](const Index row) const
    {
      return entries.data() + std::size_t(row) * stride();
    }

    bool
    operator==(const PaddedMatrix &other) const
    {
      return n_columns == other.n_columns && entries == other.entries;
    }

  private:
    Index               n_rows = 0, n_columns = 0;
    std::vector<double> entries;
  };

  /// Adds @p factor A B to the first rows and columns of C.
  void
  add_product(const PaddedMatrix &A, const PaddedMatrix &B, PaddedMatrix &C, double factor = 1);

  /// The same for A^T B.
  void
  add_transposed_product(const PaddedMatrix &A,
                         const PaddedMatrix &B,
                         PaddedMatrix       &C,
                         double              factor = 1);

  /// Adds to C(i, j) the product of the rows i of A and j of B. B may have more rows than are
  /// needed.
  void
  add_row_products(const PaddedMatrix &A, const PaddedMatrix &B, PaddedMatrix &C);

  /// Overwrites a symmetric @p matrix with the upper triangle U for which it is U^T U. False if it
  /// is not positive definite.
  bool
  factorize(PaddedMatrix &matrix);

  /// Overwrites @p X with U^-T X.
  void
  substitute_forward(const PaddedMatrix &U, PaddedMatrix &X);

  /// Overwrites @p X with U^-1 X.
  void
  substitute_backward(const PaddedMatrix &U, PaddedMatrix &X);

  /// Sets the first @p n entries of @p to to those of the entrywise product of @p a and @p b. The
  /// number is a PaddedMatrix::stride().
  void
  multiply_entries(const double *a, const double *b, Index n, double *to);

  /// Adds @p factor times @p from to @p to, for such a number @p n of entries.
  void
  add_multiple(double factor, const double *from, Index n, double *to);
} // namespace MFD::internal
