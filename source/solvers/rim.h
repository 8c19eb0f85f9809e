#pragma once

#include <mfdeal/lac/assemble.h>

#include "boundary_data.h"

namespace MFD::internal
{
  /// An entry of a cell's matrix, by local numbers.
  struct Coupling
  {
    Index  row, column;
    double value;
  };

  /// What the cells at the rim contribute, one after the other.
  struct RimTerms
  {
    /// The entries in rows of the rim, and in fixed columns.
    std::vector<Coupling> couplings;

    /// The right-hand sides in rows of the rim.
    std::vector<std::pair<Index, double>> loads;
  };

  /**
   * The degrees of freedom that are fixed or on a Robin face, and the cells at them. The assembled
   * matrix does not tell the flows there: it lacks the fixed rows and columns, and a large Robin
   * coefficient rounds the cells' entries away.
   */
  template <int dim>
  class Rim
  {
  public:
    /// Collective.
    Rim(const DoFHandler<dim> &dof_handler, const BoundaryData &boundary);

    /// Runs the @p worker on the cells. Collective.
    RimTerms
    collect(const CellWorker<dim> &worker, bool with_couplings) const;

    /// By local number.
    std::vector<char> is_on_rim;

  private:
    const DoFHandler<dim> &dof_handler;
    const BoundaryData    &boundary;
    std::vector<Index>     cells;
  };
} // namespace MFD::internal
