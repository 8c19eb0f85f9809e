#pragma once

#include "discretization.h"

namespace MFD::internal
{
  /**
   * What the nodal solution @p u carries between pieces that only share vertices, as where a seal
   * of cells with K = 0 is one edge thick. Each cell has the label of its piece in @p pieces.
   * Collective.
   */
  template <int dim>
  double
  flow_at_shared_vertices(const Discretization<dim>      &method,
                          const Potential                &u,
                          const FixedValues              &fixed,
                          const Flows                    &flows,
                          const std::vector<GlobalIndex> &pieces);
} // namespace MFD::internal
