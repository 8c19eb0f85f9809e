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

    /// Sums @p n_systems local ones into whichever of @p matrix and @p rhs is not null.
    template <int dim>
    void
    sum_systems(const DoFHandler<dim>      &dof_handler,
                const Constraints          &constraints,
                const Index                 n_systems,
                const Assembler::DoFLister &list_dofs,
                const Assembler::Worker    &worker,
                Matrix *const               matrix,
                TrilinosVector *const       rhs)
    {
      require_mpi();
      const Assembler    assembler(dof_handler.partitioner(), n_systems, list_dofs, constraints);
      const MatrixArrays arrays =
        matrix != nullptr ? assembler.make_pattern(*matrix) : MatrixArrays{};
      if (rhs != nullptr)
        rhs->reinit(dof_handler.locally_owned_dofs(), dof_handler.mesh().communicator());
      try
        {
          assembler.sum(
            worker, matrix != nullptr ? &arrays : nullptr, rhs != nullptr ? rhs->begin() : nullptr);
        }
      catch (...)
        {
          if (matrix != nullptr)
            matrix->clear(); // some entries were never set
          throw;
        }
    }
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
    AssertThrow(worker, ExcInput("The cell worker is empty."));
    const Index n_cells = dof_handler.mesh().n_cells();
    sum_systems(
      dof_handler,
      constraints,
      n_cells + extra.size(),
      [&](const Index c, std::vector<DoFIndex> &dofs) {
        if (c < n_cells)
          DoFCellAccessor<dim>(dof_handler, c).get_dof_indices(dofs);
        else
          dofs = extra[c - n_cells].dofs;
      },
      [&, worker](const Index c, CellSystem &local) {
        if (c < n_cells)
          worker({dof_handler, c}, local.matrix, local.rhs);
        else
          local.matrix = extra[c - n_cells].matrix;
      },
      matrix,
      rhs);
  }

  template <int dim>
  void
  assemble(const DoFHandler<dim> &dof_handler,
           const Constraints     &constraints,
           const CellWorker<dim> &cell_worker,
           const FaceWorker<dim> &face_worker,
           Matrix                &matrix,
           TrilinosVector        &rhs)
  {
    dof_handler.check_dofs();
    AssertThrow(face_worker, ExcInput("The face worker is empty."));
    AssertThrow(dof_handler.space() == Space::cells,
                ExcNotApplicable("A face worker needs a DoFHandler of Space::cells."));
    // Each cell is followed by the faces whose normals leave it, by their places in the cell.
    const Mesh<dim>                     &mesh = dof_handler.mesh();
    std::vector<std::pair<Index, Index>> systems;
    for (const auto &cell : mesh.active_cell_iterators())
      {
        systems.emplace_back(cell.index(), invalid_index);
        for (unsigned int f = 0; f < cell.n_faces(); ++f)
          if (mesh.face_sign(cell.index(), cell.face_index(f)) > 0)
            systems.emplace_back(cell.index(), f);
      }
    sum_systems(
      dof_handler,
      constraints,
      systems.size(),
      [&](const Index k, std::vector<DoFIndex> &dofs) {
        const auto [c, f] = systems[k];
        dofs              = {dof_handler.dof_index(c)};
        if (f != invalid_index && !mesh.at_boundary(mesh.cell_faces(c)[f]))
          dofs.push_back(dof_handler.dof_index(mesh.neighbor(c, mesh.cell_faces(c)[f])));
      },
      [&, cell_worker, face_worker](const Index k, CellSystem &local) {
        if (const auto [c, f] = systems[k]; f != invalid_index)
          face_worker({dof_handler, c}, f, local.matrix, local.rhs);
        else if (cell_worker)
          cell_worker({dof_handler, c}, local.matrix, local.rhs);
      },
      &matrix,
      &rhs);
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
                         const FaceWorker<dim> &,                                     \
                         Matrix &,                                                    \
                         TrilinosVector &);                                           \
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
