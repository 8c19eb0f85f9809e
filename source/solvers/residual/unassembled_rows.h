#pragma once

#include "solvers/methods/discretization.h"
#include "solvers/terms/term_matrix.h"

namespace MFD::internal
{
  /// What the cells contribute to the UnassembledRows, one cell after the other, by local numbers.
  struct CellEntries
  {
    struct Entry
    {
      Index  row, column;
      double value;
    };

    /// What the jumps of u at periodic sides mean for an Entry.
    struct Jump
    {
      /// The jump at the column less that at the row.
      double difference;

      /// The jump at the row over that of a whole period: the part of the flow that crosses a side.
      double crossing_share;
    };

    /// The entries in these rows, and in fixed columns.
    std::vector<Entry> entries;

    /// One for each entry, or none.
    std::vector<Jump> jumps;

    /// The right-hand sides in these rows.
    std::vector<std::pair<Index, double>> loads;
  };

  /**
   * The rows whose flows the assembled matrix does not tell, so that they are computed from the
   * cells' own entries. It lacks the fixed rows and columns and the jumps at periodic sides, and a
   * term's large block rounds the cells' entries away.
   */
  template <int dim>
  class UnassembledRows
  {
  public:
    /// All rows of the @p irregular cells are among them too. Collective.
    UnassembledRows(const Discretization<dim>      &method,
                    const FixedValues              &fixed,
                    const std::vector<MatrixBlock> &blocks,
                    const std::vector<Index>       &irregular);

    /// Computes a @p part of the systems of the cells at these rows. Collective.
    CellEntries
    collect(typename Discretization<dim>::Part part) const;

    /// Marks them, by local number.
    std::vector<char> is_unassembled;

  private:
    void
    append(Index                     cell,
           const std::vector<Index> &dofs,
           const FullMatrix<double> &matrix,
           CellEntries              &list) const;

    const Discretization<dim> &method;
    const FixedValues         &fixed;
    std::vector<Index>         cells;
  };
} // namespace MFD::internal
