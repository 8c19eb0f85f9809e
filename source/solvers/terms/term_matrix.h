#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "solvers/methods/contributions.h"

namespace MFD::internal
{
  /// The weight of a free degree of freedom that may belong to any cell on any rank.
  struct FarWeight
  {
    bool
    operator==(const FarWeight &other) const
    {
      return dof == other.dof && weight == other.weight;
    }

    DoFIndex dof;
    double   weight;

    /// Whether the constant function is 1 there.
    bool is_constant_mode;
  };

  /// Entries that a term adds to the matrix, in the rows of some degrees of freedom of one owned
  /// cell.
  struct MatrixBlock
  {
    bool
    operator==(const MatrixBlock &other) const
    {
      return dofs == other.dofs && entries == other.entries && far_factors == other.far_factors &&
             far_columns == other.far_columns;
    }

    Index cell;

    /// Local numbers, and the entries among them.
    std::vector<Index> dofs;
    FullMatrix<double> entries;

    /// Further entries, if any: row i has far_factors[i] times the weight in each of these columns.
    std::vector<double>    far_factors = {};
    std::vector<FarWeight> far_columns = {};

    /// The Mesh::global_index() of the cell that these belong to.
    std::optional<GlobalIndex> far_cell = {};

    /// Whether it is a part of TermMatrix::cell_flows.
    bool is_of_cell_flows = false;
  };

  /// What all terms add to the matrix of the cells.
  struct TermMatrix
  {
    /// The part that is assembled, and so is known to the preconditioner.
    std::vector<MatrixBlock> blocks;

    /// Whether it is far from symmetric; the same on all ranks.
    bool is_advective = false;

    /// The rest. Each adds its product with an argument to a result, both with ghosts. All ranks
    /// have as many, and they may communicate.
    std::vector<std::function<void(const double *argument, double *result)>> vmult_adds;

    /**
     * For a method whose point sources see only the value of their cell: the wells and the
     * connections, both their blocks and their rest, as flows between these values. Each calls
     * give(cell, outflow) for the owned cells, which have the values value_of(cell). They too may
     * communicate.
     */
    std::vector<std::function<void(const std::function<double(Index)>       &value_of,
                                   const std::function<void(Index, double)> &give)>>
      cell_flows;
  };
} // namespace MFD::internal
