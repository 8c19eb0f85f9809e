#pragma once

#include <mfdeal/base/lists.h>

#include <array>
#include <unordered_map>

namespace MFD::internal
{
  /// A straight edge from one pillar to another, by its two vertices. The vertices of a pillar have
  /// consecutive numbers that grow with k, so that comparing numbers compares depths.
  using Line = std::array<Index, 2>;

  /// The side of a cell, between its top and its bottom edge.
  struct Strip
  {
    Line  top, bottom;
    Index cell;
  };

  /// The faces on the panels: the surfaces between two pillars, with a column on either side.
  class Panels
  {
  public:
    /// Points where edges cross are appended to the @p vertices. Unless @p joins_faults, only sides
    /// that match become common faces.
    Panels(std::vector<Point<3>> &vertices, const bool joins_faults)
      : vertices(vertices)
      , joins_faults(joins_faults)
    {
    }

    /// Adds the faces between the two @p columns, each listed by growing k. One may be empty.
    void
    add(const std::array<std::vector<Strip>, 2> &columns);

    /// Appends to @p loop the vertices that lie inside the edge from @p a to @p b, in that order.
    void
    append_crossings(Index a, Index b, std::vector<Index> &loop) const;

    /// Each face runs along its top from the first pillar to the second, and back along its bottom.
    Lists<> faces;

    /// Each face's cell in the two columns, or invalid_index.
    std::vector<std::array<Index, 2>> face_cells;

    Index n_fault_faces = 0;

  private:
    void
    intersect(const std::vector<Strip> &first, const std::vector<Strip> &second);
    void
    add_overlap(const Strip &a, const Strip &b);
    Index
    crossing(const Line &a, const Line &b);

    std::vector<Point<3>> &vertices;
    bool                   joins_faults;

    /// For each edge that others cross: those, each with the vertex there.
    std::unordered_map<std::uint64_t, std::vector<std::pair<Line, Index>>> crossings;
  };

  /// Appends the vertices of one pillar from @p from to @p to, both included.
  inline void
  append_run(Index from, const Index to, std::vector<Index> &loop)
  {
    for (; from != to; from < to ? ++from : --from)
      loop.push_back(from);
    loop.push_back(to);
  }
} // namespace MFD::internal
