#include "base/disjoint_sets.h"
#include "repair_steps.h"

// Nothing flows through a point or an edge, so cells that meet only there must not share vertices.
namespace MFD::internal
{
  template <int dim>
  void
  retag(CellList<dim>                            &cells,
        const Topology                           &topology,
        const std::function<Index(Index, Index)> &rename)
  {
    cells.tagged_faces = {};
    cells.tags.clear();
    for (Index f = 0; f < topology.face_cells.size(); ++f)
      if (topology.face_cells[f][1] == invalid_index &&
          topology.boundary_ids[f] != cells.default_boundary_id)
        {
          Loop loop;
          for (const Index v : topology.face_vertices[f])
            loop.push_back(rename ? rename(topology.face_cells[f][0], v) : v);
          cells.tag_face(loop, topology.boundary_ids[f]);
        }
  }

  template <int dim>
  Index
  separate_pieces(CellList<dim> &cells, const Topology &topology)
  {
    DisjointSets sets(cells.n_cells());
    for (const auto &[a, b] : topology.face_cells)
      if (b != invalid_index)
        sets.join(a, b);
    const Loop piece = sets.labels();

    Loop                                     piece_of_vertex(cells.vertices.size(), invalid_index);
    std::map<std::pair<Index, Index>, Index> copies;
    const auto                               own_vertex = [&](const Index cell, const Index v) {
      if (piece_of_vertex[v] == invalid_index)
        piece_of_vertex[v] = piece[cell];
      if (piece_of_vertex[v] == piece[cell])
        return v;
      const auto [copy, is_new] = copies.emplace(std::pair(v, piece[cell]), cells.vertices.size());
      if (is_new)
        cells.vertices.push_back(Point<dim>(cells.vertices[v]));
      return copy->second;
    };
    for (Index c = 0; c < cells.n_cells(); ++c)
      cells.for_each_vertex(c, [&](Index &v) { v = own_vertex(c, v); });
    retag(cells, topology, own_vertex);
    return copies.size();
  }

  void
  separate_at_points(CellList<3> &cells, const Topology &topology)
  {
    const Index       n_faces = topology.face_cells.size();
    std::vector<bool> is_on_boundary(cells.vertices.size());
    for (Index f = 0; f < n_faces; ++f)
      if (topology.face_cells[f][1] == invalid_index)
        for (const Index v : topology.face_vertices[f])
          is_on_boundary[v] = true;
    const Lists<> faces_at = group(cells.vertices.size(), [&](const auto &add) {
      for (Index f = 0; f < n_faces; ++f)
        for (const Index v : topology.face_vertices[f])
          if (is_on_boundary[v])
            add(v, f);
    });

    std::map<std::pair<Index, Index>, Index> copies; // by cell and vertex
    Loop                                     around;
    for (Index v = 0; v < faces_at.size(); ++v)
      if (is_on_boundary[v])
        {
          around.clear();
          for (const Index f : faces_at[v])
            for (const Index c : topology.face_cells[f])
              if (c != invalid_index && !contains(around, c))
                around.push_back(c);
          DisjointSets sets(around.size());
          for (const Index f : faces_at[v])
            if (const auto [a, b] = topology.face_cells[f]; b != invalid_index)
              sets.join(position(around, a), position(around, b));
          const Loop  fans       = sets.labels();
          const Index first_copy = cells.vertices.size();
          cells.vertices.resize(first_copy + count_labels(fans) - 1, Point<3>(cells.vertices[v]));
          for (Index i = 0; i < around.size(); ++i)
            if (fans[i] > 0)
              copies[{around[i], v}] = first_copy + fans[i] - 1;
        }

    for (const auto &entry : copies)
      cells.for_each_vertex(entry.first.first,
                            [&](Index &v) { v = v == entry.first.second ? entry.second : v; });
    retag(cells, topology, [&](const Index cell, const Index v) {
      const auto copy = copies.find({cell, v});
      return copy == copies.end() ? v : copy->second;
    });
  }

  template void
  retag(CellList<2> &, const Topology &, const std::function<Index(Index, Index)> &);
  template void
  retag(CellList<3> &, const Topology &, const std::function<Index(Index, Index)> &);
  template Index
  separate_pieces(CellList<2> &, const Topology &);
  template Index
  separate_pieces(CellList<3> &, const Topology &);
} // namespace MFD::internal
