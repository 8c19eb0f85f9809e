#pragma once

#include "solvers/model/model.h"

namespace MFD::internal
{
  /**
   * Whether data of a @p model that depend on u change their course between the @p start of a time
   * step, its @p first stage, and the u that this extrapolates to @p beyond. A stage from there
   * could leave u below a drain that has stopped, or below the base of a cell, and nothing would
   * bring it back. All three are by cell. It is false for linear data. Collective.
   */
  template <int dim>
  bool
  would_overshoot(const Model<dim>          &model,
                  const std::vector<double> &start,
                  const std::vector<double> &first,
                  const std::vector<double> &beyond);
} // namespace MFD::internal
