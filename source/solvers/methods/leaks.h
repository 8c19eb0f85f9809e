#pragma once

#include "discretization.h"
#include "solvers/terms/boundary_data.h"

namespace MFD::internal
{
  /**
   * What the nodal solution @p u carries between pieces that only share vertices, as where a seal
   * of cells with K = 0 is one edge thick. Each cell has the label of its piece in @p pieces.
   * Collective.
   */
  template <int dim>
  double
  flow_between_pieces(const DoFHandler<dim>          &dof_handler,
                      const Discretization<dim>      &discretization,
                      const BoundaryData             &boundary,
                      const std::vector<GlobalIndex> &pieces,
                      const Potential                &u);
} // namespace MFD::internal
