#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include "prolongation.h"

namespace MFD::internal
{
  /// Gives each face that the @p matrix does not constrain the modes of the function that
  /// interpolates its vertices. Collective.
  template <int dim>
  Prolongation
  nodal_traces(const DoFHandler<dim> &nodes,
               const DoFHandler<dim> &faces,
               const SparseRows      &matrix);
} // namespace MFD::internal
