#pragma once

#include <mfdeal/solvers/settings.h>

#include "face_basis.h"
#include "fine_cells.h"

namespace MFD::internal
{
  /// What the modes of the merged faces are made from.
  template <int dim>
  struct ModeSources
  {
    /// As the user gave them, and as they were split.
    const Mesh<dim> &agglomerates, &elements;

    const FaceModes<dim> &fine_modes;
    const FineCells<dim> &cells;
    const Problem<dim>   &problem;
    const CellData<dim>  &data;
    const Settings<dim>  &settings;
  };

  /// The basis of each face of the elements. Both ranks of a shared face find the same. Collective.
  template <int dim>
  std::vector<FaceBasis>
  select_modes(const ModeSources<dim> &sources);
} // namespace MFD::internal
