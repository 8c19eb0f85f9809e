#pragma once

#include <mfdeal/solve.h>

#include "floating_pieces.h"

namespace MFD::internal
{
  /// What each method is given.
  template <int dim>
  struct Task
  {
    const Mesh<dim>           &mesh;
    const Problem<dim>        &problem;
    const Settings<dim>       &settings;
    const FloatingPieces<dim> &floating;
  };

  template <int dim>
  Solution<dim>
  solve_nodal(const Task<dim> &task);
  template <int dim>
  Solution<dim>
  solve_mixed(const Task<dim> &task);
  template <int dim>
  Solution<dim>
  solve_finite_elements(const Task<dim> &task);
  template <int dim>
  Solution<dim>
  solve_raviart_thomas(const Task<dim> &task);
} // namespace MFD::internal
