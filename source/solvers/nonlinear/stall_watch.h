#pragma once

#include <algorithm>
#include <cmath>

namespace MFD::internal
{
  /// Notices when an iteration has stopped converging.
  class StallWatch
  {
  public:
    /// Notes the relative @p change of u in one iteration, at whose start u had a range of this
    /// @p size, and returns whether it has stalled.
    bool
    watch(const double change, const double size)
    {
      // An iteration that converges halves its change at least that often.
      constexpr unsigned int most_idle = 12;
      // From a start far off, the range needs many bounded steps to grow.
      if (change < 0.5 * least_change || size > 2 * largest_size)
        {
          least_change = change;
          n_idle       = 0;
        }
      largest_size = std::max(largest_size, size);
      return ++n_idle > most_idle;
    }

    /// The change when it last was halved.
    double least_change = HUGE_VAL;

  private:
    unsigned int n_idle       = 0;
    double       largest_size = 0;
  };
} // namespace MFD::internal
