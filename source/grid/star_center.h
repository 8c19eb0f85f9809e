#pragma once

#include <optional>

#include "facet.h"

// A cell is split into simplices by joining its facets to a point that sees them all from inside.
// The facets have outward area vectors, and all points are relative to their origin.
namespace MFD::internal
{
  /// A point nearly as far inside all @p facets as can be; nothing if none is inside.
  template <int dim>
  std::optional<Tensor<1, dim>>
  deepest_point(const std::vector<Facet<dim>> &facets);

  /**
   * A point whose simplices approximate well, if there is one. In a thin cell it lies between the
   * middles of the two large faces, since any other would make the simplices stiff. @p faces has
   * the face of each facet.
   */
  template <int dim>
  std::optional<Tensor<1, dim>>
  star_center(const std::vector<Facet<dim>> &facets, const std::vector<Index> &faces);

  /// Names the corner @p i of a @p facet of this @p face uniquely within a mesh.
  template <int dim>
  GlobalIndex
  corner_name(const Facet<dim> &facet, const Index face, const unsigned int i)
  {
    return facet.vertices[i] == invalid_index ? GlobalIndex(invalid_index) + face :
                                                GlobalIndex(facet.vertices[i]);
  }
} // namespace MFD::internal
