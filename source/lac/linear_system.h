#pragma once

#include <mfdeal/base/lists.h>
#include <mfdeal/local/dense.h>

#include <memory>

#include "dofs/numbering.h"

class Epetra_CrsMatrix;

namespace MFD::internal
{
  /// One cell's share of a system.
  struct LocalSystem
  {
    FullMatrix<double>  matrix;
    std::vector<double> rhs;
  };

  /**
   * A sum of cell matrices, written straight into the arrays of a Trilinos matrix.
   *
   * Cells name their values by local numbers. Fixed values get no row or column. Each thread
   * fills its own rows, and a cell with rows on other ranks sends them its whole matrix, so the
   * sums need no locks and do not depend on the number of threads.
   */
  class LinearSystem
  {
  public:
    /// Computes the system of a cell. Each thread works with its own copy.
    using Worker = std::function<void(Index cell, LocalSystem &)>;

    /// Numbers the values that are not fixed and builds the sparsity pattern. Collective.
    LinearSystem(const Lists<> &cell_values, const std::vector<char> &is_fixed, Sharing sharing);
    ~LinearSystem();

    /// Sums the cells' systems, moving the fixed ones of @p values to the right-hand side.
    /// Collective.
    void
    assemble(const Worker &worker, const std::vector<double> &values);

    /// Copies the owned rows' @p solution into @p values, on all ranks that hold each. Collective.
    void
    distribute(const std::vector<double> &solution, std::vector<double> &values) const;

    /// The owned rows' entries of @p values.
    std::vector<char>
    restrict_to_rows(const std::vector<char> &values) const;

    const Epetra_CrsMatrix &
    matrix() const
    {
      return *trilinos_matrix;
    }
    const std::vector<double> &
    rhs() const
    {
      return right_hand_side;
    }

  private:
    std::vector<int>
    localize_columns();
    void
    build_matrix(const std::vector<int> &ghost_columns);
    void
    compute(Worker                    &worker,
            Index                      cell,
            const std::vector<double> &values,
            LocalSystem               &local) const;
    bool
    has_row_in(Index cell, Index begin, Index end) const;

    const Lists<> &cell_values;
    Sharing        sharing;
    Numbering      numbering;

    /// The matrix's local column for each value of each cell, or invalid_index. Received cells come
    /// last.
    Lists<> cell_columns;

    /// For each other rank, the cells that have rows there.
    Messages<Index> cells_to_send;

    std::unique_ptr<Epetra_CrsMatrix> trilinos_matrix;
    std::vector<double>               right_hand_side;
  };
} // namespace MFD::internal
