#include "split.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

namespace MFD::internal
{
  Split::Split(const Index n, const std::size_t n_entries)
    : n(n)
  {
    // Two megabytes take some 0.2 ms to read, which pays for waking a thread.
    constexpr std::size_t fewest_entries = 250'000;
    count                                = Index(
      std::clamp<std::size_t>(n_entries / fewest_entries, 1, dealii::MultithreadInfo::n_threads()));
  }

  void
  Split::run(const std::function<void(Index, Index, Index)> &work) const
  {
    if (count == 1)
      return work(0, 0, n);
    const auto run_parts = [&](Index part, const Index end) {
      for (; part < end; ++part)
        work(part, start(part), start(part + 1));
    };
    dealii::parallel::apply_to_subranges(Index(0), count, run_parts, 1);
  }
} // namespace MFD::internal
