#include "base/disjoint_sets.h"
#include "outline.h"
#include "overlaps.h"

// Overlapping walls first get common vertices wherever their edges meet. What they share then
// follows from their edges alone.
namespace MFD::internal
{
  namespace
  {
    using Edge = Outline::Edge;

    /// Collects the vertices that are to go into edges.
    template <int dim>
    class Splitter
    {
    public:
      explicit Splitter(const std::vector<Point<dim>> &vertices)
        : vertices(vertices)
      {
      }

      double
      share(const Edge &edge, const Index vertex) const
      {
        return share_along(vertices, edge, vertex);
      }

      void
      add(const Edge &edge, const Index vertex)
      {
        const Edge key   = std::minmax(edge.first, edge.second);
        Loop      &known = splits[key];
        if (!contains(known, vertex))
          known.insert(
            std::partition_point(known.begin(),
                                 known.end(),
                                 [&](const Index v) { return share(key, v) < share(key, vertex); }),
            vertex);
      }

      EdgeSplits splits;

    private:
      const std::vector<Point<dim>> &vertices;
    };

    template <int dim>
    std::vector<Edge>
    edges_of(const Wall<dim> &wall)
    {
      std::vector<Edge> edges;
      for (Index i = 0; i < (dim == 2 ? 1 : wall.loop.size()); ++i)
        edges.emplace_back(std::minmax(wall.loop[i], wall.loop[(i + 1) % wall.loop.size()]));
      return edges;
    }

    template <int dim>
    class Intersector
    {
    public:
      Intersector(CellList<dim> &cells, const Topology &topology, std::vector<Wall<dim>> chosen)
        : cells(cells)
        , topology(topology)
        , walls(std::move(chosen))
        , overlaps(find_overlaps(cells.vertices, walls))
      {
      }

      Index
      run(CellPairs &unmatched)
      {
        if (overlaps.empty())
          return 0;
        merge_vertices();
        if constexpr (dim == 2)
          cut_segments(find_vertices_on_edges());
        else
          {
            // A wall passes on the vertices that it got from the walls around an edge.
            constexpr unsigned int most_rounds = 8;
            for (unsigned int round = 0; round < most_rounds; ++round)
              if (const EdgeSplits splits = find_vertices_on_edges(); splits.empty())
                break;
              else
                apply(splits);
            apply(find_crossings());
            cut_polygons(unmatched);
          }
        for (const auto &[face, loops] : parts)
          for (const Loop &loop : loops)
            cells.tag_face(loop, topology.boundary_ids[face]);
        replace_faces(cells, topology, parts);
        return overlaps.size() - n_failures;
      }

    private:
      /// Whether the @p offset between points of two walls is too small to be meant. Warped walls
      /// may lie further apart along their normal.
      static bool
      is_negligible(const Tensor<1, dim> &offset, const Wall<dim> &a, const Wall<dim> &b)
      {
        const Tensor<1, dim> across = a.normal_part(offset);
        return (offset - across).norm() <= 1e-3 * std::min(a.size, b.size) &&
               across.norm() <= 4 * (a.tolerance + b.tolerance);
      }

      void
      merge_vertices()
      {
        DisjointSets coincident(cells.vertices.size());
        for (const Overlap &overlap : overlaps)
          {
            const Wall<dim> &a = walls[overlap.walls[0]], &b = walls[overlap.walls[1]];
            for (const Index v : a.loop)
              if (const Index w = nearest(b.loop, v);
                  nearest(a.loop, w) == v &&
                  is_negligible(cells.vertices[v] - cells.vertices[w], a, b))
                coincident.join(v, w);
          }
        const Loop new_index = coincident.first_members();
        renumber_vertices(cells, new_index);
        for (Wall<dim> &wall : walls)
          for (Index &v : wall.loop)
            v = new_index[v];
      }

      Index
      nearest(const Loop &loop, const Index vertex) const
      {
        const Point<dim> &point = cells.vertices[vertex];
        return *std::min_element(loop.begin(), loop.end(), [&](const Index a, const Index b) {
          return point.distance_square(cells.vertices[a]) <
                 point.distance_square(cells.vertices[b]);
        });
      }

      EdgeSplits
      find_vertices_on_edges() const
      {
        Splitter<dim> splitter(cells.vertices);
        for (const Overlap &overlap : overlaps)
          for (unsigned int side = 0; side < 2; ++side)
            {
              const Wall<dim> &a = walls[overlap.walls[side]], &b = walls[overlap.walls[1 - side]];
              for (const Index v : b.loop)
                {
                  std::optional<std::pair<double, Edge>> best;
                  for (const Edge &edge : contains(a.loop, v) ? std::vector<Edge>() : edges_of(a))
                    {
                      const double         share  = splitter.share(edge, v);
                      const Tensor<1, dim> offset = cells.vertices[v] - point_on(edge, share);
                      if (share > 0 && share < 1 && is_negligible(offset, a, b) &&
                          (!best || offset.norm() < best->first))
                        best = {offset.norm(), edge};
                    }
                  if (best)
                    splitter.add(best->second, v);
                }
            }
        return splitter.splits;
      }

      Point<dim>
      point_on(const Edge &edge, const double share) const
      {
        const Point<dim> &start = cells.vertices[edge.first];
        return start + share * (cells.vertices[edge.second] - start);
      }

      EdgeSplits
      find_crossings()
      {
        Splitter<dim>                   splitter(cells.vertices);
        std::set<std::pair<Edge, Edge>> known;
        for (const Overlap &overlap : overlaps)
          {
            const Plane plane = plane_of(walls[overlap.walls[0]]);
            for (const Edge &a : edges_of(walls[overlap.walls[0]]))
              for (const Edge &b : edges_of(walls[overlap.walls[1]]))
                if (const auto shares = crossing(a, b, plane);
                    shares && known.insert(std::minmax(a, b)).second)
                  {
                    const Point<dim> on_a = point_on(a, (*shares)[0]),
                                     on_b = point_on(b, (*shares)[1]);
                    cells.vertices.push_back(on_a + 0.5 * (on_b - on_a));
                    splitter.add(a, cells.vertices.size() - 1);
                    splitter.add(b, cells.vertices.size() - 1);
                  }
          }
        return splitter.splits;
      }

      Plane
      plane_of(const Wall<dim> &wall) const
      {
        return {cells.vertices, wall.center, wall.area};
      }

      void
      apply(const EdgeSplits &splits)
      {
        split_edges(cells, splits);
        for (Wall<dim> &wall : walls)
          wall.loop = with_split_edges(wall.loop, splits);
      }

      void
      cut_segments(const EdgeSplits &splits)
      {
        for (const Wall<dim> &wall : walls)
          if (splits.count(edges_of(wall)[0]) > 0)
            {
              const Loop there_and_back = with_split_edges(wall.loop, splits);
              for (Index i = 0; there_and_back[i] != wall.loop[1]; ++i)
                parts[wall.face].push_back({there_and_back[i], there_and_back[i + 1]});
            }
      }

      static Loop
      reversed(const Loop &loop)
      {
        return {loop.rbegin(), loop.rend()};
      }

      /// The faces that two walls have in common, turned like the first. Nothing if rounding has
      /// left their edges at odds with their area.
      std::optional<std::vector<Loop>>
      common_faces(const Overlap &overlap) const
      {
        const Wall<dim> &a = walls[overlap.walls[0]], &b = walls[overlap.walls[1]];
        const Plane      plane = plane_of(a);
        auto   loops = Outline(a.loop).intersection(Outline(reversed(b.loop)), plane).loops(plane);
        double area  = 0;
        for (Index i = 0; loops && i < loops->size(); ++i)
          area += plane.area((*loops)[i]);
        return std::abs(area - overlap.area) <= 0.1 * std::min(a.area.norm(), b.area.norm()) ?
                 loops :
                 std::nullopt;
      }

      /// Sets the parts of each wall: its @p common faces and the rest. Returns the walls whose
      /// rest is no region.
      std::set<Index>
      share_out(const std::vector<std::optional<std::vector<Loop>>> &common)
      {
        std::map<Index, std::vector<Loop>> covered;
        for (Index o = 0; o < overlaps.size(); ++o)
          for (const Loop &loop : common[o].value_or(std::vector<Loop>()))
            {
              covered[overlaps[o].walls[0]].push_back(loop);
              covered[overlaps[o].walls[1]].push_back(reversed(loop));
            }
        parts.clear();
        std::set<Index> failed;
        for (auto &[w, loops] : covered)
          {
            Outline rest(walls[w].loop);
            for (const Loop &loop : loops)
              rest.add(reversed(loop));
            if (const auto others = rest.loops(plane_of(walls[w])))
              loops.insert(loops.end(), others->begin(), others->end());
            else
              failed.insert(w);
            parts[walls[w].face] = std::move(loops);
          }
        return failed;
      }

      void
      cut_polygons(CellPairs &unmatched)
      {
        std::vector<std::optional<std::vector<Loop>>> common(overlaps.size());
        for (Index o = 0; o < overlaps.size(); ++o)
          common[o] = common_faces(overlaps[o]);
        for (std::set<Index> failed; !(failed = share_out(common)).empty();)
          for (Index o = 0; o < overlaps.size(); ++o)
            if (failed.count(overlaps[o].walls[0]) + failed.count(overlaps[o].walls[1]) > 0)
              common[o].reset();
        for (Index o = 0; o < overlaps.size(); ++o)
          if (!common[o])
            {
              ++n_failures;
              unmatched.emplace(
                std::minmax(walls[overlaps[o].walls[0]].cell, walls[overlaps[o].walls[1]].cell));
            }
      }

      CellList<dim>                     &cells;
      const Topology                    &topology;
      std::vector<Wall<dim>>             walls;
      std::vector<Overlap>               overlaps;
      std::map<Index, std::vector<Loop>> parts;
      Index                              n_failures = 0;
    };
  } // namespace

  template <int dim>
  Index
  intersect_walls(CellList<dim>         &cells,
                  const Topology        &topology,
                  std::vector<Wall<dim>> walls,
                  CellPairs             &unmatched)
  {
    return Intersector<dim>(cells, topology, std::move(walls)).run(unmatched);
  }

  template Index
  intersect_walls(CellList<2> &, const Topology &, std::vector<Wall<2>>, CellPairs &);
  template Index
  intersect_walls(CellList<3> &, const Topology &, std::vector<Wall<3>>, CellPairs &);
} // namespace MFD::internal
