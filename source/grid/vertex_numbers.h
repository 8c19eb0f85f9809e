#pragma once

#include <mfdeal/base/types.h>

#include <deal.II/grid/tria.h>

namespace MFD::internal
{
  /// Numbers on which all ranks agree, for the vertices of owned and ghost cells. Collective.
  template <int dim>
  std::vector<GlobalIndex>
  number_vertices(const dealii::Triangulation<dim> &triangulation);
} // namespace MFD::internal
