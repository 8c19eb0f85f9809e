#pragma once

#include <mfdeal/base/types.h>

#include <vector>

namespace MFD::internal
{
  /// The flows in and out of the model at one iterate, from which a method recovers its Solution.
  struct Flows
  {
    /// The flow from wells and the like into an owned @p cell.
    double
    into(const Index cell) const
    {
      return into_cells.empty() ? 0 : into_cells[cell];
    }

    /// What leaves each of FixedValues::values through the Dirichlet faces of all ranks.
    std::vector<double> at_fixed;

    /// The faces with a Neumann or Robin condition, each with its outflow.
    std::vector<std::pair<Index, double>> through_faces;

    /// By cell; empty means zero.
    std::vector<double> into_cells;

    /// The sum of the sizes of the flows through the boundary and the periodic sides.
    double gross_outer = 0;
  };
} // namespace MFD::internal
