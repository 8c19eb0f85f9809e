#include "threads.h"

#include <deal.II/base/multithread_info.h>

#include <future>
#include <vector>

namespace MFD::internal
{
  void
  for_each_range(const Index n, const std::function<void(Index, Index)> &work)
  {
    constexpr Index shortest_range = 256;
    const Index n_ranges = std::clamp(n / shortest_range, 1U, dealii::MultithreadInfo::n_threads());
    const auto  start    = [&](const std::uint64_t range) { return Index(range * n / n_ranges); };

    if (n_ranges == 1)
      return work(0, n);

    // The caller only waits: its scratch memory would share cache lines with the data that all
    // threads read.
    std::vector<std::future<void>> workers;
    for (Index range = 0; range < n_ranges; ++range)
      workers.push_back(std::async(std::launch::async, work, start(range), start(range + 1)));
    for (auto &worker : workers)
      worker.get();
  }
} // namespace MFD::internal
