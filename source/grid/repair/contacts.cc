#include <mfdeal/base/exceptions.h>

#include <set>

#include "base/disjoint_sets.h"
#include "grid/box_tree.h"
#include "repair_steps.h"

// Finds where cells touch without sharing points or faces. Only unmatched faces can.
namespace MFD::internal
{
  namespace
  {
    Loop
    unmatched_faces(const Topology &topology)
    {
      Loop faces;
      for (Index f = 0; f < topology.face_cells.size(); ++f)
        if (topology.face_cells[f][1] == invalid_index)
          faces.push_back(f);
      return faces;
    }

    /// A cell's volume over its largest face: the length below which nothing of it is a detail.
    template <int dim>
    double
    thickness(const CellList<dim> &cells, const Index cell)
    {
      const auto faces   = cells.faces(cell);
      double     largest = 0;
      for (const Loop &face : faces)
        largest = std::max(largest, area_vector<dim>(cells.vertices, face).norm());
      return largest > 0 ? enclosed_volume(cells.vertices, faces) / largest : 0;
    }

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

    /// An unmatched face, and how near a point must be to lie on it.
    template <int dim>
    struct Wall
    {
      Wall(const CellList<dim> &cells, const Topology &topology, const Index face)
        : face(face)
        , cell(topology.face_cells[face][0])
        , loop(topology.face_vertices[face].begin(), topology.face_vertices[face].end())
        , area(area_vector<dim>(cells.vertices, loop))
        , size(thickness(cells, cell))
      {
        const Point<dim> &origin = cells.vertices[loop[0]];
        center                   = origin + vertex_mean<dim>(cells.vertices, loop, origin);
        double warp              = 0;
        for (const Index v : loop)
          warp = std::max(warp, std::abs((cells.vertices[v] - center) * area) / area.norm());
        tolerance = 1e-3 * size + std::min(0.5 * warp, 0.2 * size);
      }

      /// Whether @p point is within @p distance of the fan, and over it.
      bool
      holds(const std::vector<Point<dim>> &vertices,
            const Point<dim>              &point,
            const double                   distance) const
      {
        bool is_held = false;
        for_each_facet<dim>(vertices, loop, point, [&](const Facet<dim> &facet) {
          const Tensor<1, dim> &a = facet.area_vector;
          bool is_inside = a * area > 0 && std::abs(a * facet.corners[0]) <= distance * a.norm();
          for (unsigned int i = 0; i < dim; ++i)
            {
              const auto &next = facet.corners[(i + 1) % dim];
              if constexpr (dim == 2)
                is_inside =
                  is_inside && next * (next - facet.corners[i]) >= -1e-3 * a.norm_square();
              else
                is_inside = is_inside && dealii::cross_product_3d(facet.corners[i], next) * a >=
                                           -(2e-3 + 2 * (distance / size)) * a.norm_square();
            }
          is_held = is_held || is_inside;
        });
        return is_held;
      }

      Index          face, cell;
      Loop           loop;
      Tensor<1, dim> area;
      Point<dim>     center;
      double         size, tolerance = 0;
    };

    /// Whether @p part has only corners of @p whole, as a triangle has of the quadrilateral beside
    /// it.
    template <int dim>
    bool
    is_cut_from(const Wall<dim> &part, const Wall<dim> &whole)
    {
      return std::all_of(
        part.loop.begin(), part.loop.end(), [&](const Index v) { return contains(whole.loop, v); });
    }

    /// For each wall, the walls of other cells that face it and have their center on it, or a point
    /// near a corner.
    template <int dim>
    std::vector<Loop>
    find_contacts(const std::vector<Point<dim>> &vertices,
                  const std::vector<Wall<dim>>  &walls,
                  const bool                     near_corners)
    {
      BoxTree<dim> tree;
      for (const Wall<dim> &wall : walls)
        tree.add(vertices, wall.loop, wall.tolerance);
      std::vector<Loop> contacts(walls.size());
      for (Index w = 0; w < walls.size(); ++w)
        for (Index corner = 0; corner < (near_corners ? walls[w].loop.size() : 1); ++corner)
          {
            const Wall<dim> &b = walls[w];
            const Point<dim> probe =
              b.center + (near_corners ? 0.9 : 0) * (vertices[b.loop[corner]] - b.center);
            for (const Index host : tree.boxes_at(probe))
              if (const Wall<dim> &a = walls[host];
                  a.cell != b.cell && a.area * b.area < -0.5 * a.area.norm() * b.area.norm() &&
                  (is_cut_from(b, a) ||
                   a.holds(vertices, probe, std::min(a.tolerance, 0.4 * b.size))))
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
  join_hanging_faces(CellList<dim> &cells, const Topology &topology, CellPairs &unmatched)
  {
    const auto            &vertices = cells.vertices;
    std::vector<Wall<dim>> walls;
    for (const Index f : unmatched_faces(topology))
      if (!is_degenerate(vertices, topology.face_vertices[f]))
        walls.emplace_back(cells, topology, f);
    const std::vector<Loop> contacts = find_contacts(vertices, walls, false),
                            overlaps = find_contacts(vertices, walls, true);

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

    for (Index w = 0; w < walls.size(); ++w)
      for (const Loop *touching : {&contacts[w], &overlaps[w]})
        for (const Index other : *touching)
          if (!is_settled[w] || !is_settled[other])
            unmatched.emplace(std::minmax(walls[w].cell, walls[other].cell));

    Replacements replacements;
    for (const auto &[face, parts] : parts_of_face)
      replacements[topology.face_cells[face][0]];
    for (auto &[cell, faces] : replacements)
      {
        const std::vector<Loop> old_faces = cells.faces(cell);
        for (Index i = 0; i < old_faces.size(); ++i)
          if (const auto found = parts_of_face.find(topology.cell_faces[cell][i]);
              found == parts_of_face.end())
            faces.push_back(old_faces[i]);
          else
            faces.insert(faces.end(), found->second.begin(), found->second.end());
      }
    replace_cells(cells, replacements);
    if constexpr (dim == 3)
      split_edges(cells, splits);
    return parts_of_face.size();
  }

  template MergeCounts
  merge_duplicate_points(CellList<2> &, const Topology &, bool);
  template MergeCounts
  merge_duplicate_points(CellList<3> &, const Topology &, bool);
  template Index
  join_hanging_faces(CellList<2> &, const Topology &, CellPairs &);
  template Index
  join_hanging_faces(CellList<3> &, const Topology &, CellPairs &);
} // namespace MFD::internal
