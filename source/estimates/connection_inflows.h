#pragma once

#include <mfdeal/numerics/solution.h>
#include <mfdeal/solvers/connection.h>

namespace MFD::internal
{
  /// What the @p connections give to each owned cell of a @p fine mesh, in a @p solution.
  template <int dim>
  std::vector<double>
  connection_inflows(const Mesh<dim>               &fine,
                     const std::vector<Connection> &connections,
                     const Solution<dim>           &solution)
  {
    std::map<GlobalIndex, double> by_name;
    for (Index k = 0; k < connections.size(); ++k)
      {
        by_name[connections[k].cells[0]] -= solution.connection_flows.at(k);
        by_name[connections[k].cells[1]] += solution.connection_flows.at(k);
      }
    std::vector<double> inflows(fine.n_cells());
    for (Index c = 0; c < fine.n_cells() && !by_name.empty(); ++c)
      if (const auto found = by_name.find(fine.global_index(c)); found != by_name.end())
        inflows[c] = found->second;
    return inflows;
  }
} // namespace MFD::internal
