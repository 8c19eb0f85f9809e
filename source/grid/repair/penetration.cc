#include "base/disjoint_sets.h"
#include "grid/box_tree.h"
#include "repair_steps.h"

namespace MFD::internal
{
  namespace
  {
    /// Whether the faces of @p cell surround @p point, by the angle that they subtend.
    template <int dim>
    bool
    surrounds(const CellList<dim> &cells, const Index cell, const Point<dim> &point)
    {
      double angle = 0;
      cells.for_each_face(cell, [&](const auto &loop) {
        for_each_facet(cells.vertices, loop, point, [&](const Facet<dim> &facet) {
          const auto  &x      = facet.corners;
          const double volume = (dim == 2 ? 2 : 6) * facet.cone_volume();
          if constexpr (dim == 2)
            angle += std::atan2(volume, x[0] * x[1]);
          else
            angle +=
              std::atan2(volume,
                         x[0].norm() * x[1].norm() * x[2].norm() + x[0] * x[1] * x[2].norm() +
                           x[1] * x[2] * x[0].norm() + x[2] * x[0] * x[1].norm());
        });
      });
      return angle > 1.5 * dealii::numbers::PI;
    }
  } // namespace

  template <int dim>
  std::optional<std::pair<Index, Index>>
  find_penetration(const CellList<dim> &cells, const Topology &topology)
  {
    DisjointSets      sets(cells.n_cells());
    std::vector<bool> is_outer(cells.n_cells());
    for (const auto &[a, b] : topology.face_cells)
      if (b == invalid_index)
        is_outer[a] = true;
      else
        sets.join(a, b);
    const Loop pieces = sets.labels();
    if (count_labels(pieces) < 2)
      return {};

    Loop       vertices;
    const auto list_vertices = [&](const Index c) {
      vertices.clear();
      cells.for_each_vertex(c, [&](const Index v) { vertices.push_back(v); });
      sort_unique(vertices);
    };
    BoxTree<dim> tree;
    for (Index c = 0; c < cells.n_cells(); ++c)
      {
        list_vertices(c);
        tree.add(cells.vertices, vertices, 0);
      }
    // Where two bodies overlap, the surface of one lies in the other. A fifth of a cell does not
    // count.
    for (Index c = 0; c < cells.n_cells(); ++c)
      if (is_outer[c])
        {
          list_vertices(c);
          const Point<dim> &first = cells.vertices[vertices[0]],
                           center = first + vertex_mean<dim>(cells.vertices, vertices, first);
          for (const Index v : vertices)
            { // Uneven shares keep the point off the faces of a regular grid.
              const Point<dim> point =
                center + 0.61 * (cells.vertices[v] - center) + 0.0137 * (first - center);
              for (const Index other : tree.boxes_at(point))
                if (pieces[other] != pieces[c] && surrounds(cells, other, point) &&
                    surrounds(cells, c, point))
                  return {{c, other}};
            }
        }
    return {};
  }

  template std::optional<std::pair<Index, Index>>
  find_penetration(const CellList<2> &, const Topology &);
  template std::optional<std::pair<Index, Index>>
  find_penetration(const CellList<3> &, const Topology &);
} // namespace MFD::internal
