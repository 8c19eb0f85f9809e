#include <mfdeal/base/threads.h>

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

    std::vector<std::future<void>> others;
    for (Index range = 1; range < n_ranges; ++range)
      others.push_back(std::async(std::launch::async, work, start(range), start(range + 1)));
    work(0, start(1));
    for (auto &other : others)
      other.get();
  }
} // namespace MFD::internal
