#pragma once

#include "fine_cells.h"

namespace MFD::internal
{
  /**
   * The agglomerates of a @p mesh, split so that the flow joins all cells of each, and can leave
   * it. Null if they are so already on all ranks. It refers to the same fine mesh, which must
   * outlive it. Collective.
   */
  template <int dim>
  std::unique_ptr<const Mesh<dim>>
  split_into_elements(const Mesh<dim>      &mesh,
                      const CellData<dim>  &data,
                      const FineCells<dim> &cells);
} // namespace MFD::internal
