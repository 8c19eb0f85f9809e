#pragma once

#include <mfdeal/grid/cell_list.h>

#include <string>

namespace MFD
{
  /// What repair() does where cells touch without sharing their points.
  enum class Contacts
  {
    /// Merge the coincident points of separate pieces, join hanging nodes, and intersect faces that
    /// overlap without matching.
    join,

    /// Also merge the coincident points within one piece, which otherwise stay as a slit.
    join_all,

    /// Leave them all as walls, which count as boundary.
    keep_apart
  };

  /**
   * Makes @p cells fit for a Mesh, keeping their order, and returns a sentence for each kind of
   * change. It mends inverted cells, misoriented faces, collapsed edges, duplicate and unused
   * points, hanging nodes and faces that overlap, and drops cells without volume. What it cannot
   * mend, such as an open cell, is an ExcInput.
   */
  template <int dim>
  std::vector<std::string>
  repair(CellList<dim> &cells, Contacts contacts = Contacts::join);

  /// The same, and sets @p old_indices to the number that each remaining cell had.
  template <int dim>
  std::vector<std::string>
  repair(CellList<dim> &cells, Contacts contacts, std::vector<Index> &old_indices);

  /// Gives its standard Shape to each polygon or outward-oriented polyhedron that has one.
  template <int dim>
  void
  recognize_shapes(CellList<dim> &cells);
} // namespace MFD
