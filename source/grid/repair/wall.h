#pragma once

#include "repair_steps.h"

namespace MFD::internal
{
  /// The faces that have one cell.
  inline Loop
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

    /// The part of @p vector along the normal.
    Tensor<1, dim>
    normal_part(const Tensor<1, dim> &vector) const
    {
      return vector * area / area.norm_square() * area;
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
              is_inside = is_inside && next * (next - facet.corners[i]) >= -1e-3 * a.norm_square();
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

  /// The unmatched faces that have an area.
  template <int dim>
  std::vector<Wall<dim>>
  find_walls(const CellList<dim> &cells, const Topology &topology)
  {
    std::vector<Wall<dim>> walls;
    for (const Index f : unmatched_faces(topology))
      if (!is_degenerate(cells.vertices, topology.face_vertices[f]))
        walls.emplace_back(cells, topology, f);
    return walls;
  }

  /// Replaces some faces by their parts, which run as they do.
  template <int dim>
  void
  replace_faces(CellList<dim>                            &cells,
                const Topology                           &topology,
                const std::map<Index, std::vector<Loop>> &parts_of_face)
  {
    Replacements replacements;
    for (const auto &[face, parts] : parts_of_face)
      for (const Index cell : topology.face_cells[face])
        if (cell != invalid_index)
          replacements[cell];
    for (auto &[cell, faces] : replacements)
      {
        const std::vector<Loop> old_faces = cells.faces(cell);
        for (Index i = 0; i < old_faces.size(); ++i)
          if (const auto found = parts_of_face.find(topology.cell_faces[cell][i]);
              found == parts_of_face.end())
            faces.push_back(old_faces[i]);
          else
            for (const Loop &part : found->second)
              faces.push_back(topology.face_cells[found->first][0] == cell ?
                                part :
                                Loop(part.rbegin(), part.rend()));
      }
    replace_cells(cells, replacements);
  }
} // namespace MFD::internal
