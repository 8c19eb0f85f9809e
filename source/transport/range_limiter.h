#pragma once

#include <mfdeal/grid/mesh.h>

#include "solvers/terms/allowed_range.h"

namespace MFD::internal
{
  /**
   * Reduces the amounts of tracer that have @p moved along the normals of the faces, until the
   * cells' @p values stay within the @p range with them. A cell that would pass a bound hands the
   * excess back to where it came from, so nothing is lost, and all other amounts stay as they are.
   * The cells have these pore @p volumes. Collective.
   */
  template <int dim>
  void
  limit_to_range(const Mesh<dim>           &mesh,
                 const std::vector<double> &volumes,
                 const double              *values,
                 const AllowedRange        &range,
                 std::vector<double>       &moved);
} // namespace MFD::internal
