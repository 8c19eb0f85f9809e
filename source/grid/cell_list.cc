#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/cell_list.h>

#include "base/threads.h"

namespace MFD::internal
{
  namespace
  {
    bool
    is_face_stream(const ArrayView<const Index> &stream)
    {
      std::size_t next = 0;
      while (next < stream.size() && stream[next] > 0)
        next += std::size_t(stream[next]) + 1;
      return next == stream.size() && next > 0;
    }
  } // namespace

  template <int dim>
  void
  check_arrays(const CellList<dim> &cells)
  {
    const Index n_cells = cells.n_cells(), n_vertices = cells.vertices.size();
    AssertThrow(cells.connectivity.size() == n_cells && cells.material_ids.size() == n_cells &&
                  cells.tags.size() == cells.tagged_faces.size(),
                ExcInput("The arrays of the cell list differ in length."));
    for (Index v = 0; v < n_vertices; ++v)
      for (unsigned int d = 0; d < dim; ++d)
        AssertThrow(std::abs(cells.vertices[v][d]) < 1e50,
                    ExcInput("Point ",
                             v,
                             " has a coordinate that is not finite or beyond 1e50: ",
                             cells.vertices[v][d],
                             "."));

    parallel_for(n_cells, [&](const Index c) {
      const ShapeInfo &shape = info(cells.shapes[c]);
      const auto       list  = cells.connectivity[c];
      const bool       fits  = cells.shapes[c] == Shape::polyhedron ? is_face_stream(list) :
                               cells.shapes[c] == Shape::polygon    ? list.size() >= 3 :
                                                                      list.size() == shape.n_vertices;
      AssertThrow(
        fits && shape.dimension == dim,
        ExcInput(
          "The vertex list of cell ", c, " is not that of a ", shape.name, " in ", dim, "D."));
      cells.for_each_vertex(c, [&](const Index v) {
        AssertThrow(
          v < n_vertices,
          ExcInput("Cell ", c, " uses point ", v, ", but there are only ", n_vertices, " points."));
      });
    });
    for (const Index v : cells.tagged_faces.entries)
      AssertThrow(
        v < n_vertices,
        ExcInput(
          "A boundary face uses point ", v, ", but there are only ", n_vertices, " points."));
  }

  template <int dim>
  void
  renumber_vertices(CellList<dim> &cells, const std::vector<Index> &new_index)
  {
    for (Index c = 0; c < cells.n_cells(); ++c)
      cells.for_each_vertex(c, [&](Index &v) { v = new_index[v]; });
    for (Index &v : cells.tagged_faces.entries)
      v = new_index[v];
  }

  template <int dim>
  void
  remove_unused_vertices(CellList<dim> &cells)
  {
    std::vector<Index> new_index(cells.vertices.size(), invalid_index);
    for (Index c = 0; c < cells.n_cells(); ++c)
      cells.for_each_vertex(c, [&](const Index v) { new_index[v] = 0; });
    Index n_used = 0;
    for (Index v = 0; v < new_index.size(); ++v)
      if (new_index[v] == 0)
        {
          cells.vertices[n_used] = cells.vertices[v];
          new_index[v]           = n_used++;
        }
    cells.vertices.resize(n_used);
    renumber_vertices(cells, new_index);

    const Lists<>                 faces = std::exchange(cells.tagged_faces, {});
    const std::vector<BoundaryId> tags  = std::exchange(cells.tags, {});
    for (Index f = 0; f < faces.size(); ++f)
      if (!contains(faces[f], invalid_index))
        cells.tag_face({faces[f].begin(), faces[f].end()}, tags[f]);
  }

  template void
  check_arrays(const CellList<2> &);
  template void
  check_arrays(const CellList<3> &);
  template void
  renumber_vertices(CellList<2> &, const std::vector<Index> &);
  template void
  renumber_vertices(CellList<3> &, const std::vector<Index> &);
  template void
  remove_unused_vertices(CellList<2> &);
  template void
  remove_unused_vertices(CellList<3> &);
} // namespace MFD::internal
