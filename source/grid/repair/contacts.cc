#include <mfdeal/base/exceptions.h>

#include <set>

#include "base/disjoint_sets.h"
#include "grid/box_tree.h"
#include "wall.h"

// Finds where cells touch without sharing points or faces. Only unmatched faces can.
namespace MFD::internal
{
  namespace
  {
    /// For each vertex of an unmatched face, the distance within which another point is the same.
    template <int dim>
    std::map<Index, double>
    merge_radii(const CellList<dim> &cells, const Topology &topology)
    {
      std::map<Index, double> radii;
      for (const Index f : unmatched_faces(topology))
        {
          const auto   loop      = topology.face_vertices[f];
          const double cell_size = thickness(cells, topology.face_cells[f][0]);
          for (Index i = 0; i < loop.size(); ++i)
            {
              const Index  next   = loop[(i + 1) % loop.size()];
              const double length = cells.vertices[loop[i]].distance(cells.vertices[next]);
              for (const Index v : {loop[i], next})
                {
                  double &radius = radii.emplace(v, HUGE_VAL).first->second;
                  radius         = std::min(radius, 1e-3 * std::min(length, cell_size));
                }
            }
        }
      return radii;
    }

    /// Whether @p part has only corners of @p whole, as a triangle has of the quadrilateral beside
    /// it.
    template <int dim>
    bool
    is_cut_from(const Wall<dim> &part, const Wall<dim> &whole)
    {
      return std::all_of(
        part.loop.begin(), part.loop.end(), [&](const Index v) { return contains(whole.loop, v); });
    }

    /// For each wall, the walls of other cells that face it and have their center on it.
    template <int dim>
    std::vector<Loop>
    find_contacts(const std::vector<Point<dim>> &vertices, const std::vector<Wall<dim>> &walls)
    {
      BoxTree<dim> tree;
      for (const Wall<dim> &wall : walls)
        tree.add(vertices, wall.loop, wall.tolerance);
      std::vector<Loop> contacts(walls.size());
      for (Index w = 0; w < walls.size(); ++w)
        {
          const Wall<dim> &b = walls[w];
          for (const Index host : tree.boxes_at(b.center))
            if (const Wall<dim> &a = walls[host];
                a.cell != b.cell && a.area * b.area < -0.5 * a.area.norm() * b.area.norm() &&
                (is_cut_from(b, a) ||
                 a.holds(vertices, b.center, std::min(a.tolerance, 0.4 * b.size))))
              contacts[host].push_back(w);
        }
      return contacts;
    }

    /// The @p parts, reversed, as they replace the face @p whole. In 2D they must follow each
    /// other.
    template <int dim>
    std::vector<Loop>
    as_replacement(std::vector<Loop>              parts,
                   const Loop                    &whole,
                   const std::vector<Point<dim>> &vertices)
    {
      for (Loop &part : parts)
        std::reverse(part.begin(), part.end());
      if (dim == 2)
        std::sort(parts.begin(), parts.end(), [&](const Loop &a, const Loop &b) {
          return vertices[a[0]].distance(vertices[whole[0]]) <
                 vertices[b[0]].distance(vertices[whole[0]]);
        });
      return parts;
    }
  } // namespace

  template <int dim>
  MergeCounts
  merge_duplicate_points(CellList<dim> &cells, const Topology &topology, const bool everywhere)
  {
    const Index                   n     = cells.vertices.size();
    const std::map<Index, double> radii = merge_radii(cells, topology);
    BoxTree<dim>                  tree;
    Loop                          candidates;
    for (const auto &[v, radius] : radii)
      {
        tree.add(cells.vertices, {&v, 1}, radius);
        candidates.push_back(v);
      }
    DisjointSets coincident(n), connected(n);
    for (const auto &[v, radius] : radii)
      for (const Index other : tree.boxes_at(cells.vertices[v]))
        if (cells.vertices[v].distance(cells.vertices[candidates[other]]) <= radius)
          coincident.join(v, candidates[other]);
    for (Index c = 0; c < cells.n_cells(); ++c)
      cells.for_each_vertex(
        c, [&](const Index v) { connected.join(v, *(cells.connectivity[c].end() - 1)); });

    const Loop    cluster = coincident.labels(), piece = connected.labels();
    const Lists<> clusters = group(n, [&](const auto &add) {
      for (const Index v : candidates)
        add(cluster[v], v);
    });
    MergeCounts   counts;
    Loop          new_index(n);
    std::iota(new_index.begin(), new_index.end(), 0);
    for (Index k = 0; k < n; ++k)
      if (const auto members = clusters[k]; members.size() > 1)
        {
          const bool merge =
            everywhere || std::any_of(members.begin(), members.end(), [&](const Index v) {
              return piece[v] != piece[members[0]];
            });
          (merge ? counts.merged : counts.kept) += members.size() - 1;
          for (const Index v : members)
            new_index[v] = merge ? members[0] : v;
        }
    renumber_vertices(cells, new_index);
    return counts;
  }

  template <int dim>
  Index
  join_hanging_faces(CellList<dim>                &cells,
                     const Topology               &topology,
                     const std::vector<Wall<dim>> &walls)
  {
    const auto &vertices = cells.vertices;

    const std::vector<Loop> contacts = find_contacts(vertices, walls);

    std::map<Index, std::vector<Loop>> parts_of_face;
    std::vector<bool>                  is_settled(walls.size());
    EdgeSplits                         splits;
    for (Index w = 0; w < walls.size(); ++w)
      {
        const Wall<dim>  &wall = walls[w];
        Tensor<1, dim>    gap  = wall.area;
        std::vector<Loop> parts;
        Loop              points;
        for (const Index other : contacts[w])
          {
            gap += walls[other].area;
            parts.push_back(walls[other].loop);
            points.insert(points.end(), parts.back().begin(), parts.back().end());
          }
        const auto lies_on_wall = [&](const Index v) {
          return contains(wall.loop, v) || wall.holds(vertices, vertices[v], wall.tolerance);
        };
        if (is_settled[w] || gap.norm() > 1e-3 * wall.area.norm() ||
            !std::all_of(points.begin(), points.end(), lies_on_wall))
          continue;

        // Covered with its own corners it is a face with hanging nodes; with others, the side of a
        // slit.
        const bool shares_corners = std::all_of(
          wall.loop.begin(), wall.loop.end(), [&](const Index v) { return contains(points, v); });
        if (!shares_corners && (parts.size() > 1 || points.size() != wall.loop.size()))
          continue;
        is_settled[w] = true;
        for (const Index other : contacts[w])
          is_settled[other] = true;
        if (!shares_corners)
          continue;
        parts_of_face[wall.face] = as_replacement(parts, wall.loop, vertices);
        if constexpr (dim == 3)
          for (Index i = 0; i < wall.loop.size(); ++i)
            find_splits(
              vertices, wall.loop[i], wall.loop[(i + 1) % wall.loop.size()], points, splits);
      }

    replace_faces(cells, topology, parts_of_face);
    if constexpr (dim == 3)
      split_edges(cells, splits);
    return parts_of_face.size();
  }

  template MergeCounts
  merge_duplicate_points(CellList<2> &, const Topology &, bool);
  template MergeCounts
  merge_duplicate_points(CellList<3> &, const Topology &, bool);
  template Index
  join_hanging_faces(CellList<2> &, const Topology &, const std::vector<Wall<2>> &);
  template Index
  join_hanging_faces(CellList<3> &, const Topology &, const std::vector<Wall<3>> &);
} // namespace MFD::internal
