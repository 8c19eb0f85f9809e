#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/lac/face_matrix.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/full_matrix.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>
#include <deal.II/lac/trilinos_vector.h>
#include <deal.II/lac/vector.h>

#include <functional>

namespace MFD
{
  namespace internal
  {
    /// Keeps the dimension of a CellWorker from being deduced, so that a lambda converts to one.
    template <int dim>
    struct WorkerSignature
    {
      using type = void(const DoFCellAccessor<dim> &,
                        dealii::FullMatrix<double> &,
                        dealii::Vector<double> &);

      using on_face = void(const DoFCellAccessor<dim> &,
                           unsigned int,
                           dealii::FullMatrix<double> &,
                           dealii::Vector<double> &);
    };
  } // namespace internal

  /**
   * Computes the matrix and the right-hand side of one cell: worker(cell, matrix, rhs). Both arrive
   * zeroed, with one row per degree of freedom of the cell.
   *
   * Each thread calls a copy of its own, and may call it for a cell that another has computed too.
   * So capture scratch objects by value in a `mutable` lambda, and write to nothing else.
   */
  template <int dim>
  using CellWorker = std::function<typename internal::WorkerSignature<dim>::type>;

  /**
   * Computes the system of face f of an owned cell: worker(cell, f, matrix, rhs). Both arrive
   * zeroed. Row 0 is the cell's, and on an inner face row 1 is that of `cell->neighbor(f)`, which
   * may be a ghost. The face's normal leaves the cell. It is copied and called like a CellWorker.
   */
  template <int dim>
  using FaceWorker = std::function<typename internal::WorkerSignature<dim>::on_face>;

  /**
   * Sizes @p matrix and @p rhs and sums the cells' systems into them, on all threads and ranks.
   *
   *     MFD::NodalValues<3> values;
   *     const auto worker = [values](const auto &cell, auto &A, auto &b) mutable {
   *       values.reinit(cell);
   *       values.stiffness_matrix(dealii::unit_symmetric_tensor<3>(), A);
   *       for (unsigned int v = 0; v < values.n_dofs(); ++v)
   *         b(v) = cell->measure() * values.weight(v);
   *     };
   *     MFD::assemble(dof_handler, constraints, worker, matrix, rhs);
   *
   * The @p constraints act as in dealii::AffineConstraints::distribute_local_to_global(): a
   * constrained row keeps only a positive diagonal entry, and `constraints.distribute()` completes
   * the solution. They must be closed, and each rank needs those of its locally relevant degrees
   * of freedom. The sums do not depend on the number of threads. Collective; if the worker throws
   * on one rank, all do.
   */
  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &constraints,
           const CellWorker<dim>                   &worker,
           dealii::TrilinosWrappers::SparseMatrix  &matrix,
           dealii::TrilinosWrappers::MPI::Vector   &rhs);

  /**
   * The same on Space::cells, with the system of each face too, as in deal.II's `mesh_loop`. A face
   * counts once, also between two ranks or on a periodic side. The @p cell_worker may be empty.
   * This is the steady upwind scheme for the face fluxes of a solution:
   *
   *     const auto upwind = [&](const auto &cell, const unsigned int f, auto &A, auto &) {
   *       const double       q    = solution.face_fluxes[cell->face_index(f)];
   *       const unsigned int from = q > 0 ? 0 : 1;
   *       for (unsigned int i = 0; i < A.m() && from < A.n(); ++i)
   *         A(i, from) = i == 0 ? q : -q;
   *     };
   *     MFD::assemble(dof_handler, constraints, cell_worker, upwind, matrix, rhs);
   */
  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &constraints,
           const CellWorker<dim>                   &cell_worker,
           const FaceWorker<dim>                   &face_worker,
           dealii::TrilinosWrappers::SparseMatrix  &matrix,
           dealii::TrilinosWrappers::MPI::Vector   &rhs);

  /// As the first, for a @p matrix in blocks. Throws if a cell's matrix is not symmetric, or if a
  /// constraint ties a degree of freedom to others.
  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &constraints,
           const CellWorker<dim>                   &worker,
           FaceMatrix                              &matrix,
           dealii::TrilinosWrappers::MPI::Vector   &rhs);

  /// As the first, for a Trilinos @p matrix alone.
  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &constraints,
           const CellWorker<dim>                   &worker,
           dealii::TrilinosWrappers::SparseMatrix  &matrix);

  /// The same for @p rhs alone. The worker needs to fill its matrix only on cells with an
  /// inhomogeneous constraint.
  template <int dim>
  void
  assemble(const DoFHandler<dim>                   &dof_handler,
           const dealii::AffineConstraints<double> &constraints,
           const CellWorker<dim>                   &worker,
           dealii::TrilinosWrappers::MPI::Vector   &rhs);
} // namespace MFD
