#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/repair.h>

#include "wall.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  std::vector<std::string>
  repair(CellList<dim> &cells, const Contacts contacts)
  {
    std::vector<Index> old_indices;
    return repair(cells, contacts, old_indices);
  }

  template <int dim>
  std::vector<std::string>
  repair(CellList<dim> &cells, const Contacts contacts, std::vector<Index> &old_indices)
  {
    std::vector<std::string> notes;
    const auto               note = [&](const Index count, const char *before, const char *after) {
      if (count > 0)
        notes.push_back(concatenate(before, ' ', count, ' ', after));
      return count > 0;
    };

    check_arrays(cells);
    const Index n_cells = cells.n_cells();
    old_indices         = drop_flat_cells(cells);
    note(n_cells - cells.n_cells(), "Dropped", "cells without volume, and joined their neighbors.");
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
        retag(cells, topology);
        std::vector<Wall<dim>> walls = find_walls(cells, topology);
        if (note(join_hanging_faces(cells, topology, walls),
                 "Joined",
                 "faces with hanging nodes to their smaller neighbors."))
          {
            topology = match_faces(cells);
            retag(cells, topology);
            walls = find_walls(cells, topology);
          }
        CellPairs unmatched;
        if (note(intersect_walls(cells, topology, std::move(walls), unmatched),
                 "Intersected",
                 "pairs of faces that overlap without matching.") ||
            !unmatched.empty())
          {
            remove_repeated_vertices(cells);
            topology = match_faces(cells);
          }
        if (!unmatched.empty())
          notes.push_back(concatenate(
            "Warning: ",
            unmatched.size(),
            " pairs of cells touch with faces that could not be intersected, the first being ",
            unmatched.begin()->first,
            " and ",
            unmatched.begin()->second,
            ". These faces count as boundary."));
      }

    if (const auto pair = find_penetration(cells, topology))
      notes.push_back(concatenate(
        "Warning: two bodies overlap: cell ",
        pair->first,
        " reaches inside cell ",
        pair->second,
        ". Both count in full, and nothing flows between them. Cut one out of the other."));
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
  template std::vector<std::string>
  repair(CellList<2> &, Contacts, std::vector<Index> &);
  template std::vector<std::string>
  repair(CellList<3> &, Contacts, std::vector<Index> &);
} // namespace MFD
