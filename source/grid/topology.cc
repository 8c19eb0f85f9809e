#include "topology.h"

#include <mfdeal/base/exceptions.h>

#include "base/huge_pages.h"
#include "base/sharing.h"
#include "base/threads.h"

namespace MFD::internal
{
  namespace
  {
    /// What identifies a face, whichever cell lists it.
    struct Fingerprint
    {
      GlobalIndex hash;
      Index       lowest_vertex;
      Index       size : 31;

      /// Differs between the two directions in which the vertices can be listed.
      bool ascending : 1;
    };

    Fingerprint
    fingerprint(const ArrayView<const Index> &face)
    {
      const Index n      = face.size();
      GlobalIndex hash   = 0;
      Index       lowest = 0;
      for (Index i = 0; i < n; ++i)
        {
          hash += scramble(face[i]);
          lowest = face[i] < face[lowest] ? i : lowest;
        }
      const Index next     = lowest + 1 == n ? 0 : lowest + 1,
                  previous = lowest == 0 ? n - 1 : lowest - 1;
      return {
        hash, face[lowest], n & 0x7fffffffU, n == 2 ? lowest == 0 : face[next] < face[previous]};
    }

    /// The faces met so far, chained by their lowest vertex.
    class FaceTable
    {
    public:
      FaceTable(const std::size_t n_vertices, const std::size_t max_faces)
        : first(n_vertices, invalid_index)
      {
        reserve_large(entries, max_faces);
      }

      Index
      find(const Fingerprint &face) const
      {
        Index f = first[face.lowest_vertex];
        while (f != invalid_index && entries[f].hash != face.hash)
          f = entries[f].next;
        return f;
      }

      Index
      insert(const Fingerprint &face)
      {
        entries.push_back({face.hash, first[face.lowest_vertex], face.ascending});
        return first[face.lowest_vertex] = entries.size() - 1;
      }

      bool
      is_ascending(const Index f) const
      {
        return entries[f].ascending;
      }

    private:
      struct Entry
      {
        GlobalIndex hash;
        Index       next;
        bool        ascending;
      };
      std::vector<Index> first;
      std::vector<Entry> entries;
    };
  } // namespace

  template <int dim>
  Topology
  match_faces(const CellList<dim> &cells)
  {
    Topology topology;
    auto    &cell_faces    = topology.cell_faces;
    auto    &face_vertices = topology.face_vertices;
    auto    &face_cells    = topology.face_cells;

    cell_faces.offsets.resize(cells.n_cells() + 1);
    parallel_for(cells.n_cells(), [&](const Index c) {
      cells.for_each_face(c, [&](const auto &) { ++cell_faces.offsets[c + 1]; });
    });
    cell_faces.allocate_from_lengths();

    const std::size_t n_sides = cell_faces.entries.size();
    const auto        sides   = allocate_large<Fingerprint>(n_sides);
    parallel_for(cells.n_cells(), [&](const Index c) {
      Index side = cell_faces.offsets[c];
      cells.for_each_face(c, [&](const auto &face) { sides[side++] = fingerprint(face); });
    });

    FaceTable table(cells.vertices.size(), n_sides);
    reserve_large(face_cells, n_sides);
    reserve_large(face_vertices.offsets, n_sides + 1);
    reserve_large(face_vertices.entries, 4 * n_sides);
    for (Index c = 0; c < cells.n_cells(); ++c)
      for (Index side = cell_faces.offsets[c]; side < cell_faces.offsets[c + 1]; ++side)
        {
          Index f = table.find(sides[side]);
          if (f == invalid_index)
            {
              f = table.insert(sides[side]);
              face_cells.push_back({c, invalid_index});
              face_vertices.offsets.push_back(sides[side].size);
            }
          else
            {
              const auto [first, second] = face_cells[f];
              AssertThrow(first != c,
                          ExcInput("Cell ", global_index(cells, c), " lists one face twice."));
              AssertThrow(second == invalid_index,
                          ExcInput("One face belongs to three cells: ",
                                   global_index(cells, first),
                                   ", ",
                                   global_index(cells, second),
                                   " and ",
                                   global_index(cells, c),
                                   "."));
              AssertThrow(
                table.is_ascending(f) != sides[side].ascending,
                ExcInput("Cells ",
                         global_index(cells, first),
                         " and ",
                         global_index(cells, c),
                         " lie on the same side of their common face: the mesh is tangled."));
              face_cells[f][1] = c;
            }
          cell_faces.entries[side] = f;
        }

    face_vertices.allocate_from_lengths();
    parallel_for(cells.n_cells(), [&](const Index c) {
      Index side = cell_faces.offsets[c];
      cells.for_each_face(c, [&](const auto &face) {
        if (const Index f = cell_faces.entries[side++]; face_cells[f][0] == c)
          std::copy(face.begin(), face.end(), &face_vertices.entries[face_vertices.offsets[f]]);
      });
    });

    topology.boundary_ids.assign(face_cells.size(), cells.default_boundary_id);
    for (Index t = 0; t < cells.tags.size(); ++t)
      if (cells.tagged_faces[t].size() >= dim)
        if (const Index f = table.find(fingerprint(cells.tagged_faces[t])); f != invalid_index)
          topology.boundary_ids[f] = cells.tags[t];
    return topology;
  }

  template Topology
  match_faces(const CellList<2> &);
  template Topology
  match_faces(const CellList<3> &);
} // namespace MFD::internal
