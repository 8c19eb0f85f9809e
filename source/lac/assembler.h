#pragma once

#include <mfdeal/base/lists.h>

#include "base/communication.h"
#include "local_constraints.h"
#include "trilinos.h"

namespace MFD::internal
{
  /**
   * Sums cell systems straight into the arrays of a Trilinos matrix and vector.
   *
   * Each thread fills its own rows, and a cell with rows on other ranks sends them its whole
   * system, so the sums need no locks and do not depend on the number of threads.
   */
  class Assembler
  {
  public:
    /// Sets a list to the degrees of freedom of a cell.
    using DoFLister = std::function<void(Index cell, std::vector<DoFIndex> &)>;

    /// Fills the zeroed system of a cell. Each thread works with its own copy.
    using Worker = std::function<void(Index cell, CellSystem &)>;

    /// Finds the rows and columns of each cell. Collective, like all functions here.
    Assembler(const Layout                            &layout,
              Index                                    n_cells,
              DoFLister                                list_dofs,
              const dealii::AffineConstraints<double> &constraints);

    /// Gives @p matrix the sparsity pattern, and returns its arrays.
    MatrixArrays
    make_pattern(Matrix &matrix) const;

    /// Sets the entries of @p matrix and the owned ones of @p rhs, unless they are null.
    void
    sum(const Worker &worker, const MatrixArrays *matrix, double *rhs) const;

  private:
    /// Marks a constrained degree of freedom in #cell_columns.
    static constexpr Index constrained = 1U << 31U;

    /// A degree of freedom of a cell that another rank sends.
    struct Column
    {
      DoFIndex dof;
      bool     is_constrained, is_last;
    };

    void
    list_all_dofs(Index cell, std::vector<DoFIndex> &dofs) const;
    Messages<Column>
    exchange_cells();
    Index
    local_column(DoFIndex dof, bool is_constrained) const;
    bool
    has_row_in(Index cell, Index begin, Index end) const;
    std::vector<int>
    list_columns(Index begin, Index end, std::vector<int> &lengths) const;
    void
    compute(Worker &worker, Index cell, std::vector<DoFIndex> &dofs, CellSystem &local) const;

    Layout           layout;
    Index            n_cells, n_rows;
    DoFLister        list_dofs;
    LocalConstraints constraints;

    /// The columns that follow the owned ones.
    std::vector<DoFIndex> ghosts;

    /// The local columns of each cell. Received cells come last.
    Lists<> cell_columns;

    /// For each other rank, the cells that have rows there.
    Messages<Index> cells_to_send;
  };
} // namespace MFD::internal
