#pragma once

#include <mfdeal/lac/assemble.h>

#include "solvers/methods/jumps.h"
#include "solvers/terms/boundary_data.h"

namespace MFD::internal
{
  /// An entry of a cell's matrix, by local numbers.
  struct Coupling
  {
    Index  row, column;
    double value;
  };

  /// What a jump of u means for a Coupling.
  struct CouplingJump
  {
    /// The jump at the column less that at the row.
    double rise;

    /// The jump at the row over that of a whole period: the part of the flow that crosses a side.
    double share;
  };

  /// What the cells at the rim contribute, one after the other.
  struct RimTerms
  {
    /// The entries in rows of the rim, and in fixed columns.
    std::vector<Coupling> couplings;

    /// One for each of them, or none.
    std::vector<CouplingJump> jumps;

    /// The right-hand sides in rows of the rim.
    std::vector<std::pair<Index, double>> loads;
  };

  /**
   * The degrees of freedom that are fixed, on a Robin face or beside a jump, and the cells at them.
   * The assembled matrix does not tell the flows there: it lacks the fixed rows and columns, and a
   * large Robin coefficient rounds the cells' entries away.
   */
  template <int dim>
  class Rim
  {
  public:
    /// Collective.
    Rim(const DoFHandler<dim> &dof_handler, const BoundaryData &boundary, const Jumps<dim> &jumps);

    /// Runs the @p worker on the cells. Collective.
    RimTerms
    collect(const CellWorker<dim> &worker, bool with_couplings) const;

    /// By local number.
    std::vector<char> is_on_rim;

  private:
    const DoFHandler<dim> &dof_handler;
    const BoundaryData    &boundary;
    const Jumps<dim>      &jumps;
    std::vector<Index>     cells;
  };
} // namespace MFD::internal
