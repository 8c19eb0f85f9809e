#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/numerics/solution.h>

#include <deal.II/base/work_stream.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_precondition.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

#include "grid/owned_cells.h"
#include "numerics/error_sums.h"

// What the two solvers with deal.II's own elements share.
namespace MFD::internal
{
  /// The face of cell @p c of @p mesh that is the whole of deal.II's @p face, or invalid_index if
  /// that is refined.
  template <int dim, typename Face>
  Index
  mesh_face(const Mesh<dim> &mesh, const Index c, const Face &face)
  {
    return matching_face(
      face, mesh.cell_faces(c), [&](const Index f) { return mesh.face_vertices(f); });
  }

  /// One cell's share of a system, on its way to the global one.
  struct CopyData
  {
    dealii::FullMatrix<double> matrix;
    dealii::Vector<double>     rhs;
    std::vector<DoFIndex>      dofs;
  };

  /// Calls scratch.assemble(cell, copy) on all threads and copier(copy) in turn. Collective.
  template <int dim, typename Scratch, typename Copier>
  void
  assemble_cells(const Mesh<dim> &mesh, const Scratch &scratch, const Copier &copier)
  {
    using Iterator = std::vector<Index>::const_iterator;
    std::vector<Index> cells(mesh.n_cells());
    std::iota(cells.begin(), cells.end(), 0);
    collectively(mesh.communicator(), [&] {
      const auto worker = [](const Iterator &cell, Scratch &own, CopyData &copy) {
        own.assemble(*cell, copy);
      };
      dealii::WorkStream::run(cells.cbegin(),
                              cells.cend(),
                              worker,
                              copier,
                              scratch,
                              CopyData(),
                              2 * dealii::MultithreadInfo::n_threads(),
                              64);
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

  /// ML as deal.II's tutorials set it up for an elliptic problem.
  inline std::shared_ptr<dealii::TrilinosWrappers::PreconditionAMG>
  default_multigrid(const dealii::TrilinosWrappers::SparseMatrix &matrix)
  {
    auto multigrid = std::make_shared<dealii::TrilinosWrappers::PreconditionAMG>();
    multigrid->initialize(matrix);
    return multigrid;
  }
} // namespace MFD::internal
