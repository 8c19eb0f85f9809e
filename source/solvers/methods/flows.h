#pragma once

#include <mfdeal/base/types.h>

#include <vector>

namespace MFD::internal
{
  /// What a term takes out of one degree of freedom, by its local number, of an owned cell.
  struct TermOutflow
  {
    Index  cell, dof;
    double flow;

    /// The sum of the sizes of the numbers that cancel in the flow, which sets its rounding level.
    double size = 0;
  };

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

    /// All that the terms take out.
    std::vector<TermOutflow> of_terms;

    /// The sums of the sizes of the flows through the boundary and the periodic sides, and of those
    /// from sources and wells and into reactions and storage. Together they are twice the flow
    /// through the model.
    double gross_outer = 0, gross_inner = 0;

    /// The same for flows that the storage supplies within their own cell, so that neither sum sees
    /// them.
    double gross_cancelled = 0;

    /// The sum, over the degrees of freedom at wells, of the squared drop of u between the well and
    /// the cell.
    double drawdown_square = 0;
  };
} // namespace MFD::internal
