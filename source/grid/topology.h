#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD::internal
{
  /// Pairs the faces with equal vertices. Throws if one has three cells, or two on one side.
  template <int dim>
  Topology
  match_faces(const CellList<dim> &cells);

  /// The number by which messages name @p cell: its place in the whole input.
  template <int dim>
  GlobalIndex
  global_index(const CellList<dim> &cells, const Index cell)
  {
    return cells.global_cell_indices.empty() ? cell : cells.global_cell_indices[cell];
  }
} // namespace MFD::internal
