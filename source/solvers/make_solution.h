#pragma once

#include "solvers/model/model.h"

namespace MFD::internal
{
  /// The Solution with these @p owned_values on a @p model that is up to date. Collective.
  template <int dim>
  Solution<dim>
  solution_of(const Model<dim> &model, const std::vector<double> &owned_values);
} // namespace MFD::internal
