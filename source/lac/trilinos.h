#pragma once

#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include "lac/matrices/sparse_rows.h"

// All that needs Epetra, ML, Ifpack or Amesos by name. Every function is collective.
namespace MFD::internal
{
  using Matrix = dealii::TrilinosWrappers::SparseMatrix;

  /// The arrays of a Trilinos matrix, in compressed rows.
  struct MatrixArrays
  {
    const int *offsets;
    int       *columns;
    double    *entries;
  };

  /**
   * Gives @p matrix rows of these @p lengths, and returns its arrays, with the entries not yet set.
   * Its local columns are the @p n_owned_columns and then the sorted @p ghosts.
   * list_columns(arrays) must list each row's in order.
   */
  MatrixArrays
  allocate(Matrix                                          &matrix,
           const std::vector<int>                          &lengths,
           Index                                            n_owned_columns,
           const std::vector<DoFIndex>                     &ghosts,
           MPI_Comm                                         communicator,
           const std::function<void(const MatrixArrays &)> &list_columns);

  /// The rows of a square @p matrix: a view of its arrays where they are in order, or else a copy.
  SparseRows
  rows_of(const Matrix &matrix);

  /// Where @p matrix keeps its arrays, which changes when it is set up anew. Not collective.
  std::array<const void *, 2>
  storage_of(const Matrix &matrix);

  /// Sets @p result to A x, given the owned entries of both.
  void
  multiply(const Matrix &matrix, const double *x, double *result);

  /// Adds |A| |x| to @p sums, given the owned entries of both.
  void
  add_absolute_product(const Matrix &matrix, const double *x, double *sums);

  /// One of deal.II's Trilinos preconditioners.
  LinearMap
  as_linear_map(
    const std::shared_ptr<const dealii::TrilinosWrappers::PreconditionBase> &preconditioner);

  // Approximate inverses. Each works on a copy with a unit diagonal, so none depends on the scaling
  // of the rows.

  /// ML's smoothed aggregation, for a matrix that nearly annihilates constants.
  LinearMap
  ml_multigrid(const SparseRows &matrix);

  /// The same for one that nearly annihilates all the @p functions, each given by its owned
  /// entries.
  LinearMap
  ml_multigrid(const SparseRows &matrix, const std::vector<std::vector<double>> &functions);

  /// An incomplete LU factorization on each rank, with overlap.
  LinearMap
  incomplete_factorization(const SparseRows &matrix);

  /// A sparse direct solver.
  LinearMap
  factorization(const SparseRows &matrix);
} // namespace MFD::internal
