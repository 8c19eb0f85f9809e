#pragma once

#include "solvers/model/model.h"

namespace MFD::internal
{
  /// Adds to a @p budget the flows of a @p solution of this @p model, for this @p duration.
  /// Collective.
  template <int dim>
  void
  add_flows(const Model<dim>    &model,
            const Solution<dim> &solution,
            const double         duration,
            Budget              &budget)
  {
    const Discretization<dim> &method = model.method();
    const Mesh<dim>           &mesh   = method.mesh;
    double sources = 0 - model.flow_of_tangents(solution), net_sources = 0, wells = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        sources += mesh.measure(c) * method.data.source[c];
        net_sources += solution.net_sources[c];
      }
    sum_over_ranks({&sources, &net_sources}, mesh.communicator());
    for (const auto &[id, outflow] : solution.boundary_fluxes)
      budget.outflows[id] += duration * outflow;
    for (const auto &[name, well] : solution.wells)
      {
        budget.wells[name] += duration * well.rate;
        wells += well.rate;
      }
    budget.sources += duration * sources;
    if (!model.problem().reaction.is_zero() || !model.problem().advection.is_zero())
      budget.reaction += duration * (sources + wells - solution.storage_rate - net_sources);
  }
} // namespace MFD::internal
