#pragma once

#include "lac/matrices/block_rows.h"
#include "lac/multigrid/thin_cells/anisotropy.h"

// The cycle of PreconditionMultigrid, for a caller who knows the Anisotropy already. Collective.
namespace MFD::internal
{
  template <int dim>
  LinearMap
  multigrid_cycle(const DoFHandler<dim>    &dof_handler,
                  const SparseRows         &matrix,
                  const CellDiffusion<dim> &diffusion,
                  const Anisotropy         &anisotropy);

  template <int dim>
  LinearMap
  multigrid_cycle(const DoFHandler<dim>                  &dof_handler,
                  const std::shared_ptr<const BlockRows> &matrix,
                  const CellDiffusion<dim>               &diffusion,
                  const Anisotropy                       &anisotropy);
} // namespace MFD::internal
