#pragma once

#include <mfdeal/grid/shape.h>

#include <cmath>

namespace MFD::internal
{
  /// The 2^dim Gauss points of a quadrilateral or hexahedron, in deal.II's order, where corner(v)
  /// is vertex v in VTK's. They are the corners, drawn in by 1 / sqrt(3) along each axis in turn.
  template <int dim, typename Corner>
  inline std::array<Tensor<1, dim>, 1U << unsigned(dim)>
  cube_gauss_points(const Corner &corner)
  {
    constexpr unsigned int                n_corners = 1U << unsigned(dim);
    std::array<Tensor<1, dim>, n_corners> points;
#pragma GCC unroll 8
    for (unsigned int v = 0; v < n_corners; ++v)
      points[info(Shape::hexahedron).deal_ii_vertex[v]] = corner(v);
#pragma GCC unroll 3
    for (unsigned int d = 0; d < dim; ++d)
#pragma GCC unroll 8
      for (unsigned int v = 0; v < n_corners; ++v)
        if (const unsigned int axis = 1U << d; (v & axis) == 0)
          {
            const Tensor<1, dim> step = (0.5 - std::sqrt(1. / 12)) * (points[v + axis] - points[v]);
            points[v] += step;
            points[v + axis] -= step;
          }
    return points;
  }
} // namespace MFD::internal
