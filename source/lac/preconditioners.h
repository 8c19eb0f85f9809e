#pragma once

#include <Epetra_Operator.h>
#include <Epetra_Vector.h>

#include <functional>
#include <memory>
#include <vector>

class Epetra_CrsMatrix;

// Each of these approximates the inverse of a matrix, which must outlive it.
namespace MFD::internal
{
  using Preconditioner = std::function<void(const Epetra_Vector &rhs, Epetra_Vector &result)>;

  inline Preconditioner
  as_preconditioner(const std::shared_ptr<const Epetra_Operator> &trilinos)
  {
    return [trilinos](const Epetra_Vector &rhs, Epetra_Vector &result) {
      trilinos->ApplyInverse(rhs, result);
    };
  }

  /// Smoothed aggregation for a matrix from make_csr_matrix() that nearly annihilates @p constant,
  /// whose entries are 1 or 0.
  Preconditioner
  multigrid(const Epetra_CrsMatrix &matrix, const std::vector<char> &constant);

  /// ML's smoothed aggregation on all levels.
  Preconditioner
  ml_multigrid(const Epetra_CrsMatrix &matrix);

  /// An incomplete LU factorization on each rank, with overlap.
  Preconditioner
  incomplete_factorization(const Epetra_CrsMatrix &matrix);

  /// A sparse direct solver.
  Preconditioner
  factorization(const Epetra_CrsMatrix &matrix);
} // namespace MFD::internal
