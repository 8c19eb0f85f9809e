#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include <deal.II/base/work_stream.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <mutex>

#include "grid/owned_cells.h"
#include "numerics/error_sums.h"

// What the two solvers with deal.II's own elements share.
namespace MFD::internal
{
  /// One cell's share of a system, on its way to the global one.
  struct CopyData
  {
    dealii::FullMatrix<double> matrix;
    dealii::Vector<double>     rhs;
    std::vector<DoFIndex>      dofs;
  };

  /// Throws unless the @p weight of a quadrature point in a @p cell is positive.
  template <int dim>
  void
  check_mapping(const double weight, const CellAccessor<dim> &cell)
  {
    AssertThrow(weight > 0,
                ExcNotApplicable("The element's mapping folds over in cell ",
                                 cell.mesh().global_index(cell.index()),
                                 "."));
  }

  /// An empty_solution() with room for what an element of this @p degree adds.
  template <int dim>
  Solution<dim>
  element_solution(const Mesh<dim> &mesh, const unsigned int degree)
  {
    Solution<dim> solution = empty_solution(mesh);
    if (degree > 1)
      {
        solution.polynomials = {degree, mesh.n_cells()};
        solution.cell_energies.resize(mesh.n_cells());
      }
    return solution;
  }

  /// Calls scratch.assemble(cell, copy) on all threads and copier(copy) in turn. Collective.
  template <int dim, typename Scratch, typename Copier>
  void
  assemble_cells(const Mesh<dim> &mesh, const Scratch &scratch, const Copier &copier)
  {
    using Iterator = std::vector<Index>::const_iterator;
    std::vector<Index> cells(mesh.n_cells());
    std::iota(cells.begin(), cells.end(), 0);
    // WorkStream would end the program at an exception, so the first cell's is kept until it is
    // done.
    std::map<Index, std::exception_ptr> errors;
    std::mutex                          mutex;
    const auto worker = [&](const Iterator &cell, Scratch &own, CopyData &copy) {
      try
        {
          own.assemble(*cell, copy);
        }
      catch (...)
        {
          copy.dofs.clear();
          const std::lock_guard lock(mutex);
          errors[*cell] = std::current_exception();
          errors.erase(std::next(errors.begin()), errors.end());
        }
    };
    const auto copy_unless_failed = [&](const CopyData &copy) {
      if (!copy.dofs.empty())
        copier(copy);
    };
    collectively(mesh.communicator(), [&] {
      dealii::WorkStream::run(cells.cbegin(),
                              cells.cend(),
                              worker,
                              copy_unless_failed,
                              scratch,
                              CopyData(),
                              2 * dealii::MultithreadInfo::n_threads(),
                              64);
      if (!errors.empty())
        std::rethrow_exception(errors.begin()->second);
    });
  }

  /// Leaves out of the sizes in @p statistics the constrained rows, which hold only a diagonal
  /// entry.
  inline void
  discount_constrained_rows(const dealii::AffineConstraints<double> &constraints,
                            const dealii::IndexSet                  &owned,
                            MPI_Comm                                 communicator,
                            Statistics                              &statistics)
  {
    double n_owned = 0;
    for (const auto &line : constraints.get_lines())
      n_owned += owned.is_element(line.index) ? 1 : 0;
    const auto n_rows = GlobalIndex(global_sum(n_owned, communicator));
    statistics.unknowns -= n_rows;
    statistics.matrix_entries -= n_rows;
  }

  /// Scales @p matrix by the power of 2 that brings its norm near 1, and returns that. ML has
  /// absolute tolerances.
  inline double
  normalize(dealii::TrilinosWrappers::SparseMatrix &matrix)
  {
    const double norm   = matrix.linfty_norm();
    const double factor = std::isnormal(norm) ? std::ldexp(1, -std::ilogb(norm)) : 1;
    matrix *= factor;
    return factor;
  }

  /// ML as deal.II's tutorials set it up for an elliptic problem.
  inline std::shared_ptr<dealii::TrilinosWrappers::PreconditionAMG>
  default_multigrid(const dealii::TrilinosWrappers::SparseMatrix &matrix)
  {
    auto multigrid = std::make_shared<dealii::TrilinosWrappers::PreconditionAMG>();
    multigrid->initialize(matrix);
    return multigrid;
  }
} // namespace MFD::internal
