#pragma once

#include <mfdeal/base/types.h>

#include <array>
#include <vector>

namespace MFD::internal
{
  /// A flat piece of a face: a triangle of its fan, or in 2D the whole segment.
  template <int dim>
  struct Facet
  {
    /// Relative to an origin of the caller's choice. The apex of a fan comes last.
    std::array<Tensor<1, dim>, dim> corners;

    /// The vertex at each corner, or invalid_index for the apex.
    std::array<Index, dim> vertices;

    /// The normal times the area.
    Tensor<1, dim> area_vector;

    Tensor<1, dim>
    center() const
    {
      Tensor<1, dim> sum;
      for (const auto &corner : corners)
        sum += corner;
      return sum * (1. / dim);
    }

    /// The signed volume of the simplex that joins the facet to the origin.
    double
    cone_volume() const
    {
      return area_vector * corners[0] * (1. / dim);
    }
  };

  /// The mean of the @p listed vertices, relative to @p origin.
  template <int dim>
  inline Tensor<1, dim>
  vertex_mean(const std::vector<Point<dim>> &vertices,
              const ArrayView<const Index>  &listed,
              const Point<dim>              &origin)
  {
    Tensor<1, dim> sum;
    for (const Index v : listed)
      sum += vertices[v] - origin;
    return sum * (1. / listed.size());
  }

  /// The normal times the area of the face with the vertex @p loop.
  template <int dim>
  inline Tensor<1, dim>
  area_vector(const std::vector<Point<dim>> &vertices, const ArrayView<const Index> &loop)
  {
    const Point<dim> &first = vertices[loop[0]];
    if constexpr (dim == 2)
      return dealii::cross_product_2d(vertices[loop[1]] - first);
    else
      {
        Tensor<1, dim> sum;
        for (Index i = 2; i < loop.size(); ++i)
          sum += dealii::cross_product_3d(vertices[loop[i - 1]] - first, vertices[loop[i]] - first);
        return 0.5 * sum;
      }
  }

  /**
   * Calls visit(facet) for the fan of triangles about the mean of the vertices in @p loop.
   * A triangle or a segment is its own single facet.
   */
  template <int dim, typename Visitor>
  inline void
  for_each_facet(const std::vector<Point<dim>> &vertices,
                 const ArrayView<const Index>  &loop,
                 const Point<dim>              &origin,
                 const Visitor                 &visit)
  {
    Facet<dim> facet;
    if (dim == 2 || loop.size() == dim)
      {
        for (unsigned int i = 0; i < dim; ++i)
          {
            facet.vertices[i] = loop[i];
            facet.corners[i]  = vertices[loop[i]] - origin;
          }
        facet.area_vector = area_vector(vertices, loop);
        visit(facet);
      }
    else if constexpr (dim == 3)
      {
        const Tensor<1, 3> apex     = vertex_mean(vertices, loop, origin);
        Index              previous = loop[loop.size() - 1];
        for (const Index v : loop)
          {
            facet.vertices = {previous, v, invalid_index};
            facet.corners  = {vertices[previous] - origin, vertices[v] - origin, apex};
            facet.area_vector =
              0.5 * dealii::cross_product_3d(facet.corners[0] - apex, facet.corners[1] - apex);
            visit(facet);
            previous = v;
          }
      }
  }

  /// Whether the face with the vertex @p loop has no area, up to the rounding of its coordinates.
  template <int dim>
  bool
  is_degenerate(const std::vector<Point<dim>> &vertices, const ArrayView<const Index> &loop)
  {
    const Point<dim> &first  = vertices[loop[0]];
    double            extent = 0;
    for (const Index v : loop)
      extent = std::max(extent, first.distance_square(vertices[v]));
    extent                = std::sqrt(extent);
    const double rounding = 1e-15 * (first.norm() + extent);
    return area_vector(vertices, loop).norm() <= rounding * (dim == 3 ? extent : 1);
  }
} // namespace MFD::internal
