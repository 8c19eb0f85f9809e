#pragma once

#include "sample.h"

namespace MFD::internal
{
  /// Bounds on the effective K from one mesh.
  template <int dim>
  struct EnergyBounds
  {
    /// Computes those along the axes that are @p wanted. K must be definite. Collective.
    EnergyBounds(const Sample<dim>           &sample,
                 const UpscalingTask<dim>    &task,
                 const std::array<bool, dim> &wanted);

    std::array<double, dim> lower{}, upper{};

    /// On simplices, each cell's part of upper - lower over upper, summed over the axes.
    std::vector<double> gaps;

    /// The hypotheses that the mesh breaks.
    std::vector<std::string> caveats;
  };
} // namespace MFD::internal
