#pragma once

#include <mfdeal/base/lists.h>

#include "base/communication.h"
#include "lac/trilinos.h"
#include "local_constraints.h"

namespace MFD::internal
{
  /**
   * Sums cell systems straight into the arrays of a matrix and a vector.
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

    /// Adds what a cell's system, with these local columns, has in one range of rows.
    using Adder = std::function<void(
      const ArrayView<const Index> &columns, const double *rhs, const double *matrix)>;

    /// Finds the rows and columns of each cell. Each stands for @p width rows and columns of its
    /// system, which must be 1 if there are constraints. Collective, like all functions here that
    /// are not accessors.
    Assembler(const Layout                            &layout,
              Index                                    n_cells,
              DoFLister                                list_dofs,
              const dealii::AffineConstraints<double> &constraints,
              Index                                    width = 1);

    /// Gives @p matrix the sparsity pattern, and returns its arrays.
    MatrixArrays
    make_pattern(Matrix &matrix) const;

    /// Sets the entries of @p matrix and the owned ones of @p rhs, unless they are null.
    void
    sum(const Worker &worker, const MatrixArrays *matrix, double *rhs) const;

    /// Hands each cell to the results of start(begin, end) for the ranges of rows that it touches.
    void
    sum(const Worker &worker, const std::function<Adder(Index, Index)> &start) const;

    /// The sorted columns of the rows from @p begin to @p end, one row after the other. Sets their
    /// @p lengths.
    std::vector<int>
    list_columns(Index begin, Index end, std::vector<int> &lengths) const;

    /// The columns that follow the owned ones.
    const std::vector<DoFIndex> &
    ghost_columns() const
    {
      return ghosts;
    }

  private:
    class RowAdder;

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
    void
    compute(Worker &worker, Index cell, std::vector<DoFIndex> &dofs, CellSystem &local) const;

    Layout                layout;
    Index                 n_cells, n_rows, width;
    DoFLister             list_dofs;
    LocalConstraints      constraints;
    std::vector<DoFIndex> ghosts;

    /// The local columns of each cell. Received cells come last.
    Lists<> cell_columns;

    /// For each other rank, the cells that have rows there.
    Messages<Index> cells_to_send;
  };
} // namespace MFD::internal
