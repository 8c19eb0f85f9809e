#pragma once

#include "laws.h"

namespace MFD::internal
{
  /**
   * A continuation for a K that falls to zero, where cells may dry and fill in turn for ever. Each
   * cell gets a share of its wet K on top of its own. That share is lowered whenever u has nearly
   * settled, and is zero in the end.
   */
  class Wetting
  {
  public:
    /// What the iteration does next.
    enum class Move
    {
      go_on,

      /// To the u with which the last stage ended.
      go_back,
      next_stage
    };

    /// A stage that has not settled after @p most_steps is taken again, with a higher share.
    explicit Wetting(const unsigned int most_steps)
      : most_steps(most_steps)
    {
    }

    /// The share of its wet K that is added in each cell.
    double
    added_share() const
    {
      return share;
    }

    /// The least added share with which u has nearly settled, if there is one.
    std::optional<double> settled_share;

    /// Notes whether u @p has_settled enough in one iteration for another stage.
    Move
    watch(const bool has_settled)
    {
      // After a stage of so few steps the share falls faster, by up to this factor.
      constexpr unsigned int few_steps      = 2;
      constexpr double       least_lowering = 0.01;
      // Less makes no difference even in a dry cell.
      constexpr double least_share = 0.01 * dry_share;

      ++n_steps;
      if (has_settled ? share == 0 : !settled_share || n_steps <= most_steps)
        return Move::go_on;
      if (!has_settled)
        lowering = std::sqrt(lowering);
      else
        {
          settled_share = share;
          if (n_steps <= few_steps)
            lowering = std::max(std::pow(lowering, 1.5), least_lowering);
        }
      share = lowering * *settled_share;
      if (share < least_share)
        share = 0;
      n_steps = 0;
      return has_settled ? Move::next_stage : Move::go_back;
    }

  private:
    const unsigned int most_steps;

    /// At first K varies by one order of magnitude, which the iteration masters from any start.
    double share = 0.1;

    /// The factor on the share. At first a stage moves the edge of the dry cells by about one cell.
    double lowering = 0.2;

    /// Those of this stage.
    unsigned int n_steps = 0;
  };
} // namespace MFD::internal
