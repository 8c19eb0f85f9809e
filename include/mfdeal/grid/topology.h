#pragma once

#include <mfdeal/grid/cell_list.h>

namespace MFD::internal
{
  /// The faces of a list of cells, each once, numbered as the cells first meet them.
  struct Topology
  {
    Lists<> cell_faces;
    Lists<> face_vertices;

    /// The cell that a face's normal leaves, and the one that it enters or invalid_index.
    std::vector<std::array<Index, 2>> face_cells;

    /// Meaningful on faces with one cell only.
    std::vector<BoundaryId> boundary_ids;
  };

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
