#pragma once

#include <mfdeal/base/types.h>

#include <functional>

namespace MFD::internal
{
  /**
   * Splits [0, n) into one contiguous range per thread and calls work(begin, end) on each.
   * If several ranges throw, the exception of the first is passed on, as in a serial loop.
   */
  void
  for_each_range(Index n, const std::function<void(Index, Index)> &work);

  /// Calls work(i) for all i below @p n, on all threads.
  template <typename Work>
  void
  parallel_for(const Index n, const Work &work)
  {
    for_each_range(n, [&](const Index begin, const Index end) {
      for (Index i = begin; i < end; ++i)
        work(i);
    });
  }
} // namespace MFD::internal
