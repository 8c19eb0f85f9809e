#pragma once

#include "cell_network.h"

namespace MFD::internal
{
  /**
   * Block Gauss-Seidel on the lines of a CellNetwork, forward and backward, around a correction
   * that is constant on each line. Its rows are the cells in the order of the lines. Threads and
   * ranks sweep their own lines side by side. All is collective.
   */
  class LineSweeps
  {
  public:
    LineSweeps(const CellNetwork &network, Lists<> lines);

    /// The matrix of the corrections.
    SparseRows
    coarse_matrix(const CellNetwork &network) const;

    /// Sweeps from zero for the #loads, and sets the @p residuals of the lines.
    void
    forward(double *residuals);

    /// Adds the lines' @p corrections to the #values, and sweeps back.
    void
    backward(const double *corrections);

    /// Sets @p result to the product of the network's matrix with @p argument, both by row. A large
    /// constant in it costs no digits.
    void
    multiply(const Quadruple *argument, Quadruple *result);

    Quadruple *
    loads()
    {
      return rests.data();
    }

    const Quadruple *
    values() const
    {
      return solution.data();
    }

    /// The row of each cell.
    std::vector<Index> rows;

  private:
    /// A block outside the lines' own.
    struct Coupling
    {
      Index      column, line;
      SmallBlock block;
    };

    /// The block of a cell toward the one before in its line, and the inverse of its pivot.
    struct Pivot
    {
      SmallBlock before, inverse;
    };

    /// What one thread sweeps.
    struct Part
    {
      Index first_line, end_line;

      /// To earlier lines of the part, row by row. Their transposes are not stored.
      std::vector<Coupling> earlier;

      /// To other parts, and within a line past the next cell, with their rows. These see old
      /// values.
      std::vector<std::pair<Index, Coupling>> lagging;
    };

    void
    factorize(const CellNetwork &network, Part &part);
    void
    multiply_part(const Part &part, Quadruple *result) const;
    void
    solve_line(Index line);
    void
    sweep_forward(const Part &part, double *residuals);
    void
    sweep_backward(const Part &part, const double *corrections);

    /// Copies the values of the cells that other ranks read into their ghosts.
    void
    share_values();

    Lists<> lines;
    Layout  cell_layout;

    /// For each cell, ghosts too.
    std::vector<Index> line_of;

    Split                    split;
    std::vector<Part>        parts;
    std::vector<Index>       n_earlier;
    std::unique_ptr<Pivot[]> pivots;

    /// By row, the diagonal block. Its first column is the product of the whole row with u = 1.
    std::unique_ptr<SmallBlock[]> diagonals;

    /// By row: what is left of the load, and the solution with that of the ghosts.
    std::vector<Quadruple> rests, solution;
  };
} // namespace MFD::internal
