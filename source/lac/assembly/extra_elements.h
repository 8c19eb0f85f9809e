#pragma once

#include <mfdeal/lac/assemble.h>

namespace MFD::internal
{
  /// A matrix on free degrees of freedom of any cells on any ranks, by their global numbers.
  struct ExtraElement
  {
    std::vector<DoFIndex>      dofs;
    dealii::FullMatrix<double> matrix;
  };

  /// MFD::assemble() for whichever of @p matrix and @p rhs is not null, with this rank's @p extra
  /// elements after its cells. Collective.
  template <int dim>
  void
  assemble_with(const DoFHandler<dim>                   &dof_handler,
                const dealii::AffineConstraints<double> &constraints,
                const CellWorker<dim>                   &worker,
                const std::vector<ExtraElement>         &extra,
                dealii::TrilinosWrappers::SparseMatrix  *matrix,
                dealii::TrilinosWrappers::MPI::Vector   *rhs);
} // namespace MFD::internal
