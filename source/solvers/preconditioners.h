#pragma once

#include <memory>
#include <vector>

class Epetra_CrsMatrix;
class Epetra_Operator;

// Each of these approximates the inverse of a matrix, which must outlive it, in ApplyInverse().
namespace MFD::internal
{
  /// Algebraic multigrid for a symmetric positive definite matrix that nearly annihilates @p
  /// constant, or if that is empty all ones.
  std::shared_ptr<const Epetra_Operator>
  multigrid(const Epetra_CrsMatrix &matrix, const std::vector<double> &constant);

  /// An incomplete LU factorization on each rank, with overlap.
  std::shared_ptr<const Epetra_Operator>
  incomplete_factorization(const Epetra_CrsMatrix &matrix);

  /// A sparse direct solver.
  std::shared_ptr<const Epetra_Operator>
  factorization(const Epetra_CrsMatrix &matrix);
} // namespace MFD::internal
