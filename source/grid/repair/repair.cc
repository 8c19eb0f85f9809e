#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/repair.h>

#include "base/disjoint_sets.h"
#include "repair_steps.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// Tags the boundary faces afresh, with their vertices in order and renamed by rename(cell,
    /// vertex).
    template <int dim, typename Rename>
    void
    retag(CellList<dim> &cells, const Topology &topology, const Rename &rename)
    {
      cells.tagged_faces = {};
      cells.tags.clear();
      for (Index f = 0; f < topology.face_cells.size(); ++f)
        if (topology.face_cells[f][1] == invalid_index &&
            topology.boundary_ids[f] != cells.default_boundary_id)
          {
            Loop loop;
            for (const Index v : topology.face_vertices[f])
              loop.push_back(rename(topology.face_cells[f][0], v));
            cells.tag_face(loop, topology.boundary_ids[f]);
          }
    }

    /// Gives the pieces that meet only at points or edges their own vertices there, as nothing
    /// flows across.
    template <int dim>
    Index
    separate_pieces(CellList<dim> &cells, const Topology &topology)
    {
      DisjointSets sets(cells.n_cells());
      for (const auto &[a, b] : topology.face_cells)
        if (b != invalid_index)
          sets.join(a, b);
      const Loop piece = sets.labels();

      Loop piece_of_vertex(cells.vertices.size(), invalid_index);
      std::map<std::pair<Index, Index>, Index> copies;
      const auto                               own_vertex = [&](const Index cell, const Index v) {
        if (piece_of_vertex[v] == invalid_index)
          piece_of_vertex[v] = piece[cell];
        if (piece_of_vertex[v] == piece[cell])
          return v;
        const auto [copy, is_new] =
          copies.emplace(std::pair(v, piece[cell]), cells.vertices.size());
        if (is_new)
          cells.vertices.push_back(Point<dim>(cells.vertices[v]));
        return copy->second;
      };
      for (Index c = 0; c < cells.n_cells(); ++c)
        cells.for_each_vertex(c, [&](Index &v) { v = own_vertex(c, v); });
      retag(cells, topology, own_vertex);
      return copies.size();
    }
  } // namespace

  template <int dim>
  std::vector<std::string>
  repair(CellList<dim> &cells, const Contacts contacts)
  {
    std::vector<std::string> notes;
    const auto               note = [&](const Index count, const char *before, const char *after) {
      if (count > 0)
        notes.push_back(concatenate(before, ' ', count, ' ', after));
      return count > 0;
    };

    check_arrays(cells);
    note(remove_repeated_vertices(cells), "Removed repeated vertices from", "cells.");
    note(orient_cells(cells), "Reoriented", "cells that were inverted or had faces turned inward.");
    Topology topology = match_faces(cells);

    if (contacts != Contacts::keep_apart)
      {
        const MergeCounts counts =
          merge_duplicate_points(cells, topology, contacts == Contacts::join_all);
        note(counts.kept,
             "Left",
             "coincident points within one piece as a slit, which counts as boundary; --contacts "
             "join-all closes it.");
        if (note(counts.merged, "Merged", "coincident duplicate points."))
          {
            remove_repeated_vertices(cells);
            topology = match_faces(cells);
          }
        retag(cells, topology, [](Index, const Index v) { return v; });
        CellPairs unmatched;
        if (note(join_hanging_faces(cells, topology, unmatched),
                 "Joined",
                 "faces with hanging nodes to their smaller neighbors."))
          topology = match_faces(cells);
        if (!unmatched.empty())
          notes.push_back(
            concatenate("Warning: ",
                        unmatched.size(),
                        " pairs of cells touch with faces that do not match, the first being ",
                        unmatched.begin()->first,
                        " and ",
                        unmatched.begin()->second,
                        ". These faces count as boundary."));
      }

    note(separate_pieces(cells, topology),
         "Doubled",
         "points where separate pieces touch without a common face.");
    remove_unused_vertices(cells);
    return notes;
  }

  template std::vector<std::string>
  repair(CellList<2> &, Contacts);
  template std::vector<std::string>
  repair(CellList<3> &, Contacts);
} // namespace MFD
