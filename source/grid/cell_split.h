#pragma once

#include "star_center.h"
#include "traversal.h"

namespace MFD::internal
{
  /// The simplices that join the facets of one cell at a time to its star_center().
  template <int dim>
  struct CellSplit
  {
    /// Moves to a @p cell that is no agglomerate. False if it has no such split.
    bool
    reinit(const Mesh<dim> &mesh, const Index cell)
    {
      facets.clear();
      faces.clear();
      for_each_cone(mesh, cell, [&](const Facet<dim> &facet, const Index face) {
        facets.push_back(facet);
        faces.push_back(face);
      });
      const std::optional<Tensor<1, dim>> shift = star_center(facets, faces);
      if (!shift)
        return false;
      center = mesh.centroid(cell) + *shift;
      for (Facet<dim> &facet : facets)
        for (Tensor<1, dim> &corner : facet.corners)
          corner -= *shift;
      return true;
    }

    Point<dim> center;

    /// With outward area vectors and corners relative to the center, each with its face.
    std::vector<Facet<dim>> facets;
    std::vector<Index>      faces;
  };

  /**
   * Side i of a simplex holds the center and the facet's corners other than i. Sets @p sides to the
   * places dim t + i of all of them, so that two in a row are the same. False if they do not pair
   * up.
   */
  template <int dim, typename NameOf>
  bool
  pair_inner_sides(const Index                                               n_simplices,
                   const NameOf                                             &name_of,
                   std::vector<std::tuple<GlobalIndex, GlobalIndex, Index>> &sides)
  {
    sides.clear();
    for (Index t = 0; t < n_simplices; ++t)
      for (unsigned int i = 0; i < dim; ++i)
        {
          const GlobalIndex a = name_of(t, (i + 1) % dim), b = name_of(t, (i + dim - 1) % dim);
          sides.emplace_back(std::min(a, b), std::max(a, b), sides.size());
        }
    std::sort(sides.begin(), sides.end());
    for (Index s = 0; s + 1 < sides.size(); s += 2)
      if (std::get<0>(sides[s]) != std::get<0>(sides[s + 1]) ||
          std::get<1>(sides[s]) != std::get<1>(sides[s + 1]))
        return false;
    return sides.size() % 2 == 0;
  }
} // namespace MFD::internal
