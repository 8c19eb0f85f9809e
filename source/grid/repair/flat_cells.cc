#include <mfdeal/base/exceptions.h>

#include "base/disjoint_sets.h"
#include "base/threads.h"
#include "repair_steps.h"

namespace MFD::internal
{
  namespace
  {
    /// What tells a flat cell from others.
    struct Bulk
    {
      template <int dim>
      Bulk(const CellList<dim> &cells, const Index cell)
      {
        const Point<dim> &origin = cells.vertices[*(cells.connectivity[cell].end() - 1)];
        double            extent = 0, surface = 0;
        cells.for_each_face(cell, [&](const auto &face) {
          for_each_facet(cells.vertices, face, origin, [&](const Facet<dim> &facet) {
            volume += facet.cone_volume();
            gross_volume += std::abs(facet.cone_volume());
            surface += facet.area_vector.norm();
            extent = std::max(extent, facet.corners[0].norm_square());
          });
        });
        extent   = std::sqrt(extent);
        rounding = 1e-15 * (origin.norm() + extent);
        noise    = rounding * surface + 1e-16 * std::pow(extent, dim);
      }

      double volume = 0, gross_volume = 0;

      /// A length and a volume that the rounding of the coordinates can make.
      double rounding = 0, noise = 0;
    };

    /// The pairs of vertices of @p cell that lie within @p distance.
    template <int dim>
    CellPairs
    coincident_vertices(const CellList<dim> &cells, const Index cell, const double distance)
    {
      Loop vertices;
      cells.for_each_vertex(cell, [&](const Index v) { vertices.push_back(v); });
      sort_unique(vertices);
      CellPairs pairs;
      for (Index i = 0; i < vertices.size(); ++i)
        for (Index j = 0; j < i; ++j)
          if (cells.vertices[vertices[i]].distance(cells.vertices[vertices[j]]) <= distance)
            pairs.emplace(vertices[i], vertices[j]);
      return pairs;
    }

    /// Whether each face that has an area lies on another, once the @p pairs of vertices are one.
    template <int dim>
    bool
    is_folded(const CellList<dim> &cells, const Index cell, const CellPairs &pairs)
    {
      std::set<Loop> unpaired;
      for (Loop face : cells.faces(cell))
        {
          for (Index &v : face)
            if (const auto pair = pairs.lower_bound({v, 0});
                pair != pairs.end() && pair->first == v)
              v = pair->second;
          sort_unique(face);
          if (face.size() >= dim && unpaired.erase(face) == 0)
            unpaired.insert(face);
        }
      return unpaired.empty();
    }
  } // namespace

  template <int dim>
  Loop
  drop_flat_cells(CellList<dim> &cells)
  {
    // A tangled cell may have no volume either, but it is neither plane nor folded.
    std::vector<char> is_flat(cells.n_cells());
    parallel_for(cells.n_cells(), [&](const Index c) {
      const Bulk bulk(cells, c);
      is_flat[c] = std::abs(bulk.volume) <= bulk.noise &&
                   (bulk.gross_volume <= 4 * bulk.noise ||
                    is_folded(cells, c, coincident_vertices(cells, c, bulk.rounding)));
    });
    Loop kept;
    for (Index c = 0; c < cells.n_cells(); ++c)
      if (!is_flat[c])
        kept.push_back(c);
    if (kept.size() == cells.n_cells())
      return kept;
    AssertThrow(!kept.empty(), ExcInput("Every cell is flat: the mesh has no volume."));

    DisjointSets  coincident(cells.vertices.size());
    CellList<dim> rest;
    for (Index c = 0; c < cells.n_cells(); ++c)
      if (is_flat[c])
        for (const auto &[a, b] : coincident_vertices(cells, c, Bulk(cells, c).rounding))
          coincident.join(a, b);
      else
        {
          rest.add_cell(cells.shapes[c],
                        {cells.connectivity[c].begin(), cells.connectivity[c].end()},
                        cells.material_ids[c]);
          if (!cells.global_cell_indices.empty())
            rest.global_cell_indices.push_back(cells.global_cell_indices[c]);
        }
    cells.shapes              = std::move(rest.shapes);
    cells.connectivity        = std::move(rest.connectivity);
    cells.material_ids        = std::move(rest.material_ids);
    cells.global_cell_indices = std::move(rest.global_cell_indices);
    renumber_vertices(cells, coincident.first_members());
    return kept;
  }

  template Loop
  drop_flat_cells(CellList<2> &);
  template Loop
  drop_flat_cells(CellList<3> &);
} // namespace MFD::internal
