#include <mfdeal/lac/assemble.h>

#include "assembler.h"
#include "extra_elements.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    using Constraints    = dealii::AffineConstraints<double>;
    using TrilinosVector = dealii::TrilinosWrappers::MPI::Vector;

  } // namespace

  template <int dim>
  void
  internal::assemble_with(const DoFHandler<dim>           &dof_handler,
                          const Constraints               &constraints,
                          const CellWorker<dim>           &worker,
                          const std::vector<ExtraElement> &extra,
                          Matrix *const                    matrix,
                          TrilinosVector *const            rhs)
  {
    require_mpi();
    AssertThrow(worker, ExcInput("The cell worker is empty."));
    const Mesh<dim> &mesh = dof_handler.mesh();
    const Assembler  assembler(
      dof_handler.partitioner(),
      mesh.n_cells() + extra.size(),
      [&](const Index c, std::vector<DoFIndex> &dofs) {
        if (c < mesh.n_cells())
          DoFCellAccessor<dim>(dof_handler, c).get_dof_indices(dofs);
        else
          dofs = extra[c - mesh.n_cells()].dofs;
      },
      constraints);
    const MatrixArrays arrays =
      matrix != nullptr ? assembler.make_pattern(*matrix) : MatrixArrays{};
    if (rhs != nullptr)
      rhs->reinit(dof_handler.locally_owned_dofs(), mesh.communicator());
    try
      {
        assembler.sum(
          [&, worker](const Index c, CellSystem &local) {
            if (c < mesh.n_cells())
              worker({dof_handler, c}, local.matrix, local.rhs);
            else
              local.matrix = extra[c - mesh.n_cells()].matrix;
          },
          matrix != nullptr ? &arrays : nullptr,
          rhs != nullptr ? rhs->begin() : nullptr);
      }
    catch (...)
      {
        if (matrix != nullptr)
          matrix->clear(); // some entries were never set
        throw;
      }
  }

  template <int dim>
  void
  assemble(const DoFHandler<dim> &dof_handler,
           const Constraints     &constraints,
           const CellWorker<dim> &worker,
           Matrix                &matrix,
           TrilinosVector        &rhs)
  {
    assemble_with(dof_handler, constraints, worker, {}, &matrix, &rhs);
  }

  template <int dim>
  void
  assemble(const DoFHandler<dim> &dof_handler,
           const Constraints     &constraints,
           const CellWorker<dim> &worker,
           Matrix                &matrix)
  {
    assemble_with(dof_handler, constraints, worker, {}, &matrix, nullptr);
  }

  template <int dim>
  void
  assemble(const DoFHandler<dim> &dof_handler,
           const Constraints     &constraints,
           const CellWorker<dim> &worker,
           TrilinosVector        &rhs)
  {
    assemble_with(dof_handler, constraints, worker, {}, nullptr, &rhs);
  }

#define INSTANTIATE(dim)                                                              \
  template void internal::assemble_with(const DoFHandler<dim> &,                      \
                                        const Constraints &,                          \
                                        const CellWorker<dim> &,                      \
                                        const std::vector<ExtraElement> &,            \
                                        Matrix *,                                     \
                                        TrilinosVector *);                            \
  template void assemble(const DoFHandler<dim> &,                                     \
                         const Constraints &,                                         \
                         const CellWorker<dim> &,                                     \
                         Matrix &,                                                    \
                         TrilinosVector &);                                           \
  template void assemble(                                                             \
    const DoFHandler<dim> &, const Constraints &, const CellWorker<dim> &, Matrix &); \
  template void assemble(                                                             \
    const DoFHandler<dim> &, const Constraints &, const CellWorker<dim> &, TrilinosVector &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
