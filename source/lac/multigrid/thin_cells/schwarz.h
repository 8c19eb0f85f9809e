#pragma once

#include <optional>

#include "lac/multigrid/smoother.h"
#include "patches.h"

namespace MFD::internal
{
  /**
   * Multiplicative Schwarz, whatever the partition. All ranks sweep their inner patches at once.
   * A patch with rows or couplings on other ranks is solved by one host, and hosts whose patches
   * interact take turns.
   */
  class Schwarz : public Smoother
  {
  public:
    /// This rank solves the @p patches, which list global numbers. The modes of each face that is
    /// in no patch of any rank become a patch of their own; the @p constant_mode marks the first
    /// mode of each face. Collective.
    Schwarz(const SparseRows        &matrix,
            const Lists<DoFIndex>   &patches,
            const std::vector<char> &constant_mode);

    void
    begin(const double *b, Vector &u, double *residual) override;
    void
    finish(const double *b, Vector &u) override;

  private:
    void
    set_up_outer(Lists<DoFIndex> patches);
    void
    find_turn(const std::vector<int> &touched_ranks);
    void
    sweep_outer(const double *b, Vector &u, bool is_reversed);

    SparseRows             A;
    std::optional<Patches> inner, outer;

    /// The rows of this rank's outer patches, by their local numbers in #exchange.
    std::vector<Index> outer_rows;

    /// The owned rows that are in an outer patch of any rank.
    std::vector<Index> lent_rows;
    Vector             exchange;
    int                turn = 0, n_turns = 0;
  };
} // namespace MFD::internal
