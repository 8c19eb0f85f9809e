#pragma once

#include <deal.II/lac/full_matrix.h>

#include <functional>
#include <memory>
#include <vector>

// All that needs Eigen by name. Unlike LAPACK it serves in cell loops, on many threads.
namespace MFD::internal
{
  /// The eigenvalues of a symmetric matrix, from the greatest down, and its eigenvectors as rows.
  struct Eigenpairs
  {
    /// Those of a symmetric @p matrix.
    explicit Eigenpairs(const dealii::FullMatrix<double> &matrix);

    /// The matrix with the same eigenvectors, and this @p function of the eigenvalues.
    dealii::FullMatrix<double>
    apply(const std::function<double(double)> &function) const;

    std::vector<double>        values;
    dealii::FullMatrix<double> vectors;
  };

  /// L D L^T of a sparse symmetric matrix on one rank, in the order of least degree. Copies share
  /// the factors.
  class SparseCholesky
  {
  public:
    struct Entry
    {
      unsigned int row, column;
      double       value;
    };

    /// That of a matrix without rows.
    SparseCholesky() = default;

    /// The matrix with @p n rows is the sum of the @p entries. Those above the diagonal are passed
    /// over. Throws ExcFailure at a zero pivot.
    SparseCholesky(unsigned int n, const std::vector<Entry> &entries);

    /// Overwrites a right-hand side with the solution.
    void
    solve(std::vector<double> &vector) const;

  private:
    struct Factors;
    std::shared_ptr<const Factors> factors;
  };

  /// L U of a sparse matrix on one rank. Copies share the factors.
  class SparseLU
  {
  public:
    /// The matrix with @p n rows is the sum of the @p entries. Throws ExcFailure if it is singular.
    SparseLU(unsigned int n, const std::vector<SparseCholesky::Entry> &entries);

    /// Overwrites a right-hand side with the solution.
    std::function<void(double *)> solve;
  };
} // namespace MFD::internal
