#include "panel.h"

// All decisions compare vertex numbers, so that no rounding can leave a cell open.
namespace MFD::internal
{
  namespace
  {
    /// Lines above and below all others. Signed, since they are compared as such.
    constexpr Line sky   = {invalid_index, invalid_index},
                   abyss = {invalid_index / 2, invalid_index / 2};

    bool
    is_above(const Line &a, const Line &b, const unsigned int end)
    {
      return std::int32_t(a[end]) < std::int32_t(b[end]);
    }

    bool
    is_partly_above(const Line &a, const Line &b)
    {
      return is_above(a, b, 0) || is_above(a, b, 1);
    }

    bool
    cross(const Line &a, const Line &b)
    {
      return is_partly_above(a, b) && is_partly_above(b, a);
    }

    std::uint64_t
    key(const Index a, const Index b)
    {
      return (std::uint64_t(a) << 32U) + b;
    }

    /// The @p column with strips of no cell in its gaps, above it and below it.
    std::vector<Strip>
    with_gaps(const std::vector<Strip> &column)
    {
      std::vector<Strip> strips;
      Line               last = sky;
      for (const Strip &strip : column)
        if (strip.top != strip.bottom)
          {
            if (strip.top != last)
              strips.push_back({last, strip.top, invalid_index});
            strips.push_back(strip);
            last = strip.bottom;
          }
      strips.push_back({last, abyss, invalid_index});
      return strips;
    }
  } // namespace

  void
  Panels::add(const std::array<std::vector<Strip>, 2> &columns)
  {
    const std::vector<Strip> first = with_gaps(columns[0]), second = with_gaps(columns[1]);
    if (joins_faults)
      return intersect(first, second);

    const Strip nothing  = {sky, abyss, invalid_index};
    const auto  match_of = [&](const Strip &strip, const std::vector<Strip> &others) {
      const auto found = std::find_if(others.begin(), others.end(), [&](const Strip &other) {
        return other.top == strip.top && other.bottom == strip.bottom;
      });
      return found == others.end() ? nothing : *found;
    };
    for (const Strip &a : first)
      if (a.cell != invalid_index)
        add_overlap(a, match_of(a, second));
    for (const Strip &b : second)
      if (match_of(b, first).cell == invalid_index)
        add_overlap(nothing, b);
  }

  void
  Panels::intersect(const std::vector<Strip> &first, const std::vector<Strip> &second)
  {
    auto start = second.begin();
    for (const Strip &a : first)
      {
        while (!is_partly_above(a.top, start->bottom))
          ++start;
        for (auto b = start; b != second.end() && is_partly_above(b->top, a.bottom); ++b)
          add_overlap(a, *b);
      }
  }

  void
  Panels::add_overlap(const Strip &a, const Strip &b)
  {
    if (a.cell == invalid_index && b.cell == invalid_index)
      return;
    // The overlap is convex. At each end it meets the pillar, or closes where two edges cross.
    for (unsigned int end = 0; end < 2; ++end)
      {
        const Index top    = (is_above(a.top, b.top, end) ? b : a).top[end],
                    bottom = (is_above(a.bottom, b.bottom, end) ? a : b).bottom[end];
        if (is_above(b.bottom, a.top, end))
          faces.entries.push_back(crossing(a.top, b.bottom));
        else if (is_above(a.bottom, b.top, end))
          faces.entries.push_back(crossing(a.bottom, b.top));
        else
          append_run(end == 0 ? bottom : top, end == 0 ? top : bottom, faces.entries);
        if (const Line &own = end == 0 ? a.top : a.bottom, &other = end == 0 ? b.top : b.bottom;
            cross(own, other))
          faces.entries.push_back(crossing(own, other));
      }
    faces.close_list();
    face_cells.push_back({a.cell, b.cell});
    n_fault_faces += a.cell != invalid_index && b.cell != invalid_index &&
                     (a.top != b.top || a.bottom != b.bottom);
  }

  Index
  Panels::crossing(const Line &a, const Line &b)
  {
    for (const auto &[other, vertex] : crossings[key(a[0], a[1])])
      if (other == b)
        return vertex;

    // On a twisted panel the two edges pass each other at this depth, a little apart.
    const double before = vertices[a[0]][2] - vertices[b[0]][2],
                 after = vertices[a[1]][2] - vertices[b[1]][2], share = before / (before - after);
    const Point<3> on_a = vertices[a[0]] + share * (vertices[a[1]] - vertices[a[0]]),
                   on_b = vertices[b[0]] + share * (vertices[b[1]] - vertices[b[0]]);
    const Index vertex  = vertices.size();
    vertices.push_back(on_a + 0.5 * (on_b - on_a));
    for (const auto &[own, other] : {std::pair(a, b), std::pair(b, a)})
      {
        // An edge that starts above the others meets the highest first.
        auto      &list      = crossings[key(own[0], own[1])];
        const bool is_upper  = is_above(own, other, 0);
        const auto is_before = [&, line = other](const std::pair<Line, Index> &entry) {
          return (entry.first < line) == is_upper;
        };
        list.emplace(std::partition_point(list.begin(), list.end(), is_before), other, vertex);
      }
    return vertex;
  }

  void
  Panels::append_crossings(const Index a, const Index b, std::vector<Index> &loop) const
  {
    const auto found = crossings.find(key(std::min(a, b), std::max(a, b)));
    if (found == crossings.end())
      return;
    for (const auto &[other, vertex] : found->second)
      loop.push_back(vertex);
    if (a > b)
      std::reverse(loop.end() - found->second.size(), loop.end());
  }
} // namespace MFD::internal
