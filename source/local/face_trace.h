#pragma once

#include <mfdeal/grid/face_modes.h>
#include <mfdeal/local/quadrature.h>

namespace MFD::internal
{
  /// The face values lambda of the function @p u, one per mode of @p face. Those of a constant are
  /// exact.
  template <int dim, typename Function>
  Tensor<1, dim>
  face_trace(const Mesh<dim>      &mesh,
             const FaceModes<dim> &modes,
             const Index           face,
             FaceQuadrature<dim>  &quadrature,
             const Function       &u)
  {
    const auto    &points = quadrature.reinit(mesh, face);
    const double   level  = u(points[0].point);
    Tensor<1, dim> integral, lambda;
    for (Index q = 1; q < points.size(); ++q)
      integral += points[q].weight * (u(points[q].point) - level) * quadrature.normal(q);
    for (Index k = 0; k < modes.n_modes(face); ++k)
      lambda[k] = (k == 0 ? level : 0) + modes[face][k].dual * integral;
    return lambda;
  }
} // namespace MFD::internal
