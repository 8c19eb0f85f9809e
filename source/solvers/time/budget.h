#pragma once

#include "solvers/methods/discretization.h"

namespace MFD::internal
{
  /// Adds to a @p budget the flows of a @p solution by this @p method, for this @p duration.
  /// Collective.
  template <int dim>
  void
  add_flows(const Discretization<dim> &method,
            const Solution<dim>       &solution,
            const double               duration,
            Budget                    &budget)
  {
    const Mesh<dim> &mesh    = method.mesh;
    double           sources = 0, net_sources = 0, wells = 0;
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
    if (!method.problem.reaction.is_zero() || !method.problem.advection.is_zero())
      budget.reaction += duration * (sources + wells - solution.storage_rate - net_sources);
  }
} // namespace MFD::internal
