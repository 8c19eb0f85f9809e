#pragma once

#include <functional>
#include <vector>

#include "solvers/methods/contributions.h"

namespace MFD::internal
{
  /// Entries that a term adds to the matrix, among some degrees of freedom of one owned cell.
  struct MatrixBlock
  {
    bool
    operator==(const MatrixBlock &other) const
    {
      return dofs == other.dofs && entries == other.entries;
    }

    Index cell;

    /// Local numbers.
    std::vector<Index> dofs;
    FullMatrix<double> entries;
  };

  /// The block of a @p conductance between the point of a @p source and the outside.
  inline MatrixBlock
  block_at(const PointSource &source, const double conductance)
  {
    MatrixBlock block{source.cell, source.dofs, FullMatrix<double>(source.dofs.size())};
    for (Index i = 0; i < block.dofs.size(); ++i)
      for (Index j = 0; j < block.dofs.size(); ++j)
        block.entries(i, j) = conductance * source.weights[i] * source.weights[j];
    return block;
  }

  /// What all terms add to the matrix of the cells.
  struct TermMatrix
  {
    /// The part that is assembled, and so is known to the preconditioner.
    std::vector<MatrixBlock> blocks;

    /// The rest. Each adds its product with an argument to a result, both with ghosts. All ranks
    /// have as many, and they may communicate.
    std::vector<std::function<void(const double *argument, double *result)>> vmult_adds;

    /// False if the whole may be indefinite. The same on all ranks.
    bool is_definite = true;
  };
} // namespace MFD::internal
