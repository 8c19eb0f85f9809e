#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD::internal
{
  /**
   * Gives each owned cell the least of the @p labels in its connected piece, over all ranks. Cells
   * connect through the faces, or if asked the vertices, for which is_link() holds on every rank.
   * Collective.
   */
  template <int dim>
  std::vector<GlobalIndex>
  spread_least_labels(const Mesh<dim>                  &mesh,
                      bool                              through_vertices,
                      const std::function<bool(Index)> &is_link,
                      std::vector<GlobalIndex>          labels);
} // namespace MFD::internal
