#pragma once

#include "laws.h"

namespace MFD::internal
{
  /**
   * The share of its wet K that each cell keeps when it is dry. The little that leaks through dry
   * rock would run off in a film of no thickness, whose cells dry and fill in turn for ever. Such a
   * cell gets a higher floor than those that feed it, which carries the leak.
   */
  class DryFloors
  {
  public:
    /// All @p n_cells start at the dry_share.
    explicit DryFloors(const Index n_cells)
      : shares(n_cells, dry_share)
      , histories(n_cells)
    {
    }

    /// Notes each cell's K in one iteration, as a share of its wet K. Returns whether a floor has
    /// risen.
    bool
    watch(const std::vector<double> &wetness)
    {
      // A swing is a change of K by this factor. A front that overshoots once makes two turns.
      constexpr double       least_swing = 2;
      constexpr unsigned int most_turns  = 2;
      constexpr double       rise        = 10;

      bool has_risen = false;
      for (Index c = 0; c < wetness.size(); ++c)
        {
          History     &past      = histories[c];
          const double last      = std::exchange(past.wetness, wetness[c]);
          const auto [low, high] = std::minmax(last, wetness[c]);
          if (!(low > 0 && high > least_swing * low))
            continue;
          const bool is_up = wetness[c] > last;
          if (std::exchange(past.was_up, is_up) != is_up && low < highest_share &&
              ++past.n_turns > most_turns && shares[c] < highest_share)
            {
              shares[c]    = std::min(rise * shares[c], highest_share);
              past.wetness = 0; // this rise is no swing
              has_risen    = true;
            }
        }
      return has_risen;
    }

    /// By cell.
    std::vector<double> shares;

  private:
    /// It is far below the error of any cell at the edge of the water.
    static constexpr double highest_share = 1e-5;

    struct History
    {
      double       wetness = 0;
      bool         was_up  = false;
      unsigned int n_turns = 0;
    };
    std::vector<History> histories;
  };
} // namespace MFD::internal
