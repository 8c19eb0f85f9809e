#pragma once

#include "solvers/methods/discretization.h"

namespace MFD::internal
{
  /// The means of an @p initial u and, if the @p method has such, its vertex values. Where u is
  /// given by cell, these are means of the active cells around. Collective.
  template <int dim>
  TimeState
  initial_state(const Discretization<dim> &method, const ScalarCoefficient<dim> &initial);

  /// The state of a @p solution by any method, on the @p mesh of the elements or on its finest.
  /// Collective.
  template <int dim>
  TimeState
  state_of(const Discretization<dim> &method, const Mesh<dim> &mesh, const Solution<dim> &solution);
} // namespace MFD::internal
