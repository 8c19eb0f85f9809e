#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "base/communication.h"

namespace MFD::internal
{
  /// The values that the maximum principle allows u to take. It starts empty, and each datum widens
  /// it.
  struct AllowedRange
  {
    /// Something draws u toward this @p value.
    void
    include(const double value)
    {
      low  = std::min(low, value);
      high = std::max(high, value);
    }

    /// Something feeds in @p inflow - @p conductance (u - @p reference).
    void
    include_source(const double inflow, const double conductance = 0, const double reference = 0)
    {
      if (conductance > 0)
        include(reference + inflow / conductance);
      else if (inflow > 0)
        high = HUGE_VAL;
      else if (inflow < 0)
        low = -HUGE_VAL;
    }

    /// No maximum principle holds.
    void
    include_all()
    {
      *this = {-HUGE_VAL, HUGE_VAL};
    }

    void
    include(const AllowedRange &other)
    {
      *this = {std::min(low, other.low), std::max(high, other.high)};
    }

    /// The union of those of all ranks. Collective.
    AllowedRange
    over_ranks(MPI_Comm communicator) const
    {
      return {-global_max(-low, communicator), global_max(high, communicator)};
    }

    /// See Solution::overshoot. The solution takes the @p values from the first to the second.
    double
    overshoot_of(const std::array<double, 2> &values) const
    {
      const double excess = std::max(low - values[0], values[1] - high);
      const double width =
        (std::isinf(high) ? values[1] : high) - (std::isinf(low) ? values[0] : low);
      // Where all data are equal, rounding must not count.
      constexpr double rounding = 1e-12;
      return excess > rounding * std::max(-values[0], values[1]) ?
               excess / std::max(width, excess) :
               0;
    }

    double low = HUGE_VAL, high = -HUGE_VAL;
  };
} // namespace MFD::internal
