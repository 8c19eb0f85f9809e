#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD::internal
{
  /**
   * For each merged face of @p mesh, the fine vertices that it keeps as nodes, sorted. The choice
   * depends on global vertex indices only, so not on the number of ranks. Collective.
   */
  template <int dim>
  Lists<>
  select_nodes(const Mesh<dim> &mesh);
} // namespace MFD::internal
