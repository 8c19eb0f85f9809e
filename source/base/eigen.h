#pragma once

#include <deal.II/lac/full_matrix.h>

#include <functional>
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
} // namespace MFD::internal
