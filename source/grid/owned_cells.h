#pragma once

#include <mfdeal/grid/mesh.h>

// How the cells and faces of deal.II correspond to those of a Mesh.
namespace MFD::internal
{
  /// The locally owned cells of a Triangulation or dealii::DoFHandler, in the order of a Mesh's.
  template <typename Container>
  auto
  owned_cells(const Container &container)
  {
    std::vector<typename Container::active_cell_iterator> cells;
    cells.reserve(container.get_triangulation().n_active_cells());
    for (const auto &cell : container.active_cell_iterators())
      if (cell->is_locally_owned())
        cells.push_back(cell);
    return cells;
  }

  /// The first of the @p candidates that has all vertices of deal.II's @p face, or invalid_index.
  template <typename Face, typename VerticesOf>
  Index
  matching_face(const Face                   &face,
                const ArrayView<const Index> &candidates,
                const VerticesOf             &vertices_of)
  {
    for (const Index f : candidates)
      {
        bool has_all = true;
        for (const unsigned int v : face->vertex_indices())
          has_all = has_all && contains(vertices_of(f), face->vertex_index(v));
        if (has_all)
          return f;
      }
    return invalid_index;
  }

  /// The face of cell @p c of @p mesh that is the whole of deal.II's @p face, or invalid_index if
  /// that is refined.
  template <int dim, typename Face>
  Index
  mesh_face(const Mesh<dim> &mesh, const Index c, const Face &face)
  {
    return matching_face(
      face, mesh.cell_faces(c), [&](const Index f) { return mesh.face_vertices(f); });
  }
} // namespace MFD::internal
