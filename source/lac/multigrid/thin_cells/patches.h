#pragma once

#include <mfdeal/base/lists.h>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /// The Cholesky factors of a matrix on patches of its owned rows, for multiplicative Schwarz on
  /// one rank.
  class Patches
  {
  public:
    /// Long and narrow @p patches are cheap: each is put into an order that makes it banded.
    Patches(SparseRows matrix, Lists<> patches);

    /// Solves A u = @p b on one patch after the other, or in reverse order, with the rest of @p u
    /// fixed.
    void
    sweep(const double *b, double *u, bool is_reversed) const;

  private:
    void
    reorder(ArrayView<Index> rows, std::vector<int> &places) const;
    void
    factorize(Index patch, const std::vector<int> &places);

    void
    find_runs(Index patch, const std::vector<int> &places);
    void
    mark_solved_runs(bool is_reversed);

    /// Up to three rows in turn with the same columns, such as a face's modes, and their places in
    /// a patch.
    struct Run
    {
      Index                row, length;
      std::array<Index, 3> places;

      /// Whether earlier patches leave no residual here, in a forward and in a reverse sweep.
      std::array<bool, 2> is_solved;
    };

    SparseRows A;
    Lists<Run> runs;
    Lists<>    patches;

    /// For each place in #patches, where its row of L D L^T ends: the entries of L, and then 1 / D.
    std::vector<std::size_t> ends = {0};
    std::vector<double>      factors;
  };
} // namespace MFD::internal
