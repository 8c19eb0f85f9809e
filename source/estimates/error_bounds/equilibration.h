#pragma once

#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  /**
   * Corrects the @p face_fluxes until each cell's outflow is its entry of @p sources, to rounding.
   *
   * The imbalances are passed around the @p seals to the boundary faces marked in @p is_outlet, on
   * the paths whose faces have the least @p resistances. Returns what is left over in the pieces
   * that have no outlet. Collective.
   */
  template <int dim>
  double
  equilibrate(const Mesh<dim>           &mesh,
              const Seals<dim>          &seals,
              const std::vector<double> &sources,
              const std::vector<char>   &is_outlet,
              const std::vector<double> &resistances,
              std::vector<double>       &face_fluxes);
} // namespace MFD::internal
