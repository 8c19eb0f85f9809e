#pragma once

#include <algorithm>

namespace MFD::internal
{
  /// Runs passes over the rows of a matrix so that each finds them still in the cache.
  struct Wavefront
  {
    /// Calls each of the @p passes for all rows, in the @p direction 1 or -1. They take turns, each
    /// #lag rows behind the one before it.
    template <int direction, typename... Passes>
    void
    run(const Passes &...passes) const
    {
      // With much shorter turns the processor loses track of what the passes read.
      constexpr long turn = 32;
      const long     n    = end - begin;
      for (long front = 0; front < n + lag * long(sizeof...(passes) - 1); front += turn)
        {
          long       start   = front;
          const auto advance = [&](const auto &pass) {
            for (long k = std::max(start, 0L), stop = std::min(start + turn, n); k < stop; ++k)
              pass(direction > 0 ? begin + k : end - 1 - k);
            start -= lag;
          };
          (advance(passes), ...);
        }
    }

    long begin, end;

    /// More than the distance between any row and its columns.
    long lag;
  };
} // namespace MFD::internal
