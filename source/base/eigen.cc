#include "eigen.h"

#include <mfdeal/base/exceptions.h>

#include <Eigen/Eigenvalues>
#include <Eigen/SparseCholesky>
#include <Eigen/SparseLU>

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

  struct SparseCholesky::Factors : Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>>
  {
  };

  SparseCholesky::SparseCholesky(const unsigned int n, const std::vector<Entry> &entries)
  {
    if (n == 0)
      return;
    std::vector<Eigen::Triplet<double>> lower;
    lower.reserve(entries.size());
    for (const auto &[row, column, value] : entries)
      if (row >= column)
        lower.emplace_back(row, column, value);
    Eigen::SparseMatrix<double> matrix(n, n);
    matrix.setFromTriplets(lower.begin(), lower.end());
    auto fresh = std::make_shared<Factors>();
    fresh->compute(matrix);
    AssertThrow(fresh->info() == Eigen::Success,
                ExcFailure("A small sparse matrix is singular: check the scale of the data."));
    factors = std::move(fresh);
  }

  void
  SparseCholesky::solve(std::vector<double> &vector) const
  {
    if (!factors)
      return;
    AssertDimension(vector.size(), std::size_t(factors->rows()));
    Eigen::Map<Eigen::VectorXd> values(vector.data(), factors->rows());
    values = factors->solve(Eigen::VectorXd(values));
  }

  SparseLU::SparseLU(const unsigned int n, const std::vector<SparseCholesky::Entry> &entries)
  {
    const auto keep = [&](const auto &factors, const bool is_regular) {
      AssertThrow(is_regular,
                  ExcFailure("A small sparse matrix is singular: check the scale of the data."));
      solve = [factors, n](double *const vector) {
        Eigen::Map<Eigen::VectorXd> values(vector, n);
        values = factors->solve(Eigen::VectorXd(values));
      };
    };
    std::vector<Eigen::Triplet<double>> triplets;
    triplets.reserve(entries.size());
    for (const auto &[row, column, value] : entries)
      triplets.emplace_back(row, column, value);
    Eigen::SparseMatrix<double> matrix(n, n);
    matrix.setFromTriplets(triplets.begin(), triplets.end());

    // Up to this size the dense factors take less memory than the sparse ones' work arrays.
    constexpr unsigned int most_dense_rows = 40;
    if (n <= most_dense_rows)
      {
        const auto dense =
          std::make_shared<Eigen::PartialPivLU<Eigen::MatrixXd>>(Eigen::MatrixXd(matrix));
        keep(dense, (dense->matrixLU().diagonal().array() != 0).all());
      }
    else
      {
        const auto sparse = std::make_shared<Eigen::SparseLU<Eigen::SparseMatrix<double>>>(matrix);
        keep(sparse, sparse->info() == Eigen::Success);
      }
  }
} // namespace MFD::internal
