#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD::internal
{
  /// A part below @p n for each owned cell, from METIS. If it @p keeps_stacks, it avoids cutting
  /// between thin cells that lie on top of each other, which the linear solver treats together.
  template <int dim>
  std::vector<Index>
  partition(const Mesh<dim> &mesh, Index n, bool keeps_stacks);
} // namespace MFD::internal
