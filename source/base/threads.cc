#include "threads.h"

#include <deal.II/base/multithread_info.h>
#include <deal.II/base/parallel.h>

#include <vector>

namespace MFD::internal
{
  void
  for_each_range(const Index n, const std::function<void(Index, Index)> &work)
  {
    // A range of fewer cells is done before another thread has woken up.
    constexpr Index shortest_range = 256;
    const Index n_ranges = std::clamp(n / shortest_range, 1U, dealii::MultithreadInfo::n_threads());
    const auto  start    = [&](const std::uint64_t range) { return Index(range * n / n_ranges); };
    if (n_ranges == 1)
      return work(0, n);

    // The pool would pass on the exception that is thrown first, which changes from run to run.
    std::vector<std::exception_ptr> errors(n_ranges);
    const auto                      run_ranges = [&](Index range, const Index end) {
      for (; range < end; ++range)
        try
          {
            work(start(range), start(range + 1));
          }
        catch (...)
          {
            errors[range] = std::current_exception();
          }
    };
    dealii::parallel::apply_to_subranges(Index(0), n_ranges, run_ranges, 1);
    for (const std::exception_ptr &error : errors)
      if (error)
        std::rethrow_exception(error);
  }
} // namespace MFD::internal
