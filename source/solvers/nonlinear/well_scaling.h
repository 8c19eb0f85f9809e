#pragma once

#include "floored_diffusion.h"
#include "solvers/model/model.h"

namespace MFD::internal
{
  /// What becomes of the KeptWells at some u. It is the same on all ranks.
  struct WellScaling
  {
    /// KeptWells::factors and KeptWells::errors.
    std::vector<double> factors, errors;

    /// By well, the number of its perforations at which its own u leaves K above zero.
    std::vector<double> wet_openings;
  };

  /**
   * That of the wells of a @p model, whose indices have been found, if the rock has this @p u and
   * they have theirs @p in_wells. In Kirchhoff's potential, the integral of @p K over u, the flow
   * to a well is that of a constant K. So its index has the mean of K between the u of the well and
   * that of the cell. Collective.
   */
  template <int dim>
  WellScaling
  scale_wells(const Model<dim>                                                           &model,
              const FlooredDiffusion<dim>                                                &K,
              const std::function<double(const CellAccessor<dim> &, const Point<dim> &)> &u,
              const ArrayView<const double>                                              &in_wells);
} // namespace MFD::internal
