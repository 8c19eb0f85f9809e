#pragma once

#include <mfdeal/numerics/run_history.h>

#include "solvers/model/model.h"

namespace MFD::internal
{
  /**
   * Brings the @p samples up to date with the data of a @p model that have changed, up to this @p
   * part. Each datum gets one number, a weighted sum of its values that depends neither on the
   * numbering nor on the ranks. Data that depend on u are read at this @p u, by owned cell.
   * Collective.
   */
  template <int dim>
  void
  sample_data(const Model<dim>          &model,
              typename Model<dim>::Part  part,
              const std::vector<double> &u,
              DataSamples               &samples);

  /// Whether a datum whose name starts with @p prefix differs between two times that are equal up
  /// to rounding.
  bool
  have_jumped(const DataSamples &before, const DataSamples &after, const std::string &prefix = "");
} // namespace MFD::internal
