#include "eigen.h"

#include <mfdeal/base/exceptions.h>

#include <Eigen/Eigenvalues>

namespace MFD::internal
{
  Eigenpairs::Eigenpairs(const dealii::FullMatrix<double> &matrix)
    : vectors(matrix.m())
  {
    const int n = int(matrix.m());
    if (n == 0)
      return;
    const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::Map<const Eigen::MatrixXd>(&matrix(0, 0), n, n));
    AssertThrow(solver.info() == Eigen::Success,
                ExcFailure("A small matrix is not finite: check the scale of the data."));
    for (int k = 0; k < n; ++k)
      {
        values.push_back(solver.eigenvalues()[n - 1 - k]);
        for (int i = 0; i < n; ++i)
          vectors(k, i) = solver.eigenvectors()(i, n - 1 - k);
      }
  }

  dealii::FullMatrix<double>
  Eigenpairs::apply(const std::function<double(double)> &function) const
  {
    dealii::FullMatrix<double> result(values.size());
    for (std::size_t k = 0; k < values.size(); ++k)
      {
        const double value = function(values[k]);
        for (std::size_t i = 0; i < values.size(); ++i)
          for (std::size_t j = 0; j < values.size(); ++j)
            result(i, j) += value * vectors(k, i) * vectors(k, j);
      }
    return result;
  }
} // namespace MFD::internal
