#include <mfdeal/local/dense.h>

#include <numeric>

namespace MFD::internal
{
  namespace
  {
    double
    dot(const double *a, const double *b, const unsigned int n)
    {
      return std::inner_product(a, a + n, b, 0.);
    }
  } // namespace

  bool
  factorize(FullMatrix<double> &matrix)
  {
    for (unsigned int i = 0; i < matrix.m(); ++i)
      {
        double *const row = &matrix(i, 0);
        for (unsigned int j = 0; j < i; ++j)
          row[j] = (row[j] - dot(row, &matrix(j, 0), j)) / matrix(j, j);
        const double pivot = row[i] - dot(row, row, i);
        if (!(pivot > 0))
          return false;
        row[i] = std::sqrt(pivot);
      }
    return true;
  }

  void
  substitute(const FullMatrix<double> &factor, double *vector)
  {
    for (unsigned int i = 0; i < factor.m(); ++i)
      vector[i] = (vector[i] - dot(&factor(i, 0), vector, i)) / factor(i, i);
    for (unsigned int i = factor.m(); i-- > 0;)
      {
        vector[i] /= factor(i, i);
        for (unsigned int j = 0; j < i; ++j)
          vector[j] -= factor(i, j) * vector[i];
      }
  }

  bool
  invert_definite(FullMatrix<double> &matrix)
  {
    // Gauss-Jordan needs no pivoting on a definite matrix, and no second array.
    const unsigned int n = matrix.m();
    for (unsigned int k = 0; k < n; ++k)
      {
        const double pivot = std::exchange(matrix(k, k), 1);
        if (!(pivot > 0))
          return false;
        for (unsigned int j = 0; j < n; ++j)
          matrix(k, j) /= pivot;
        for (unsigned int i = 0; i < n; ++i)
          if (i != k)
            {
              const double factor = std::exchange(matrix(i, k), 0);
              for (unsigned int j = 0; j < n; ++j)
                matrix(i, j) -= factor * matrix(k, j);
            }
      }
    return true;
  }

  FullMatrix<double>
  orthogonal_complement(const FullMatrix<double> &columns)
  {
    // The last columns of Q in Householder's QR decomposition.
    const unsigned int n = columns.m(), k = columns.n();
    FullMatrix<double> rows(k + n, n);
    for (unsigned int i = 0; i < n; ++i)
      {
        rows(k + i, i) = 1;
        for (unsigned int j = 0; j < k; ++j)
          rows(j, i) = columns(i, j);
      }
    for (unsigned int j = 0; j < k; ++j)
      {
        double *const mirror = &rows(j, j);
        mirror[0] += std::copysign(std::sqrt(dot(mirror, mirror, n - j)), mirror[0]);
        for (unsigned int other = j + 1; other < k + n; ++other)
          {
            const double factor =
              2 * dot(mirror, &rows(other, j), n - j) / dot(mirror, mirror, n - j);
            for (unsigned int i = 0; i < n - j; ++i)
              rows(other, j + i) -= factor * mirror[i];
          }
      }
    FullMatrix<double> basis(n, n - k);
    if (n > k)
      basis.fill(rows, 0, 0, k, k);
    return basis;
  }
} // namespace MFD::internal
