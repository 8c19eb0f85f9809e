#pragma once

#include <mfdeal/base/types.h>

#include <functional>
#include <vector>

namespace MFD::internal
{
  /**
   * The range [0, n) in contiguous parts, one for each thread that it can keep busy. It is for the
   * loops of a linear solver, whose time goes into reading memory.
   */
  class Split
  {
  public:
    /// For a loop that reads about @p n_entries numbers in all.
    Split(Index n, std::size_t n_entries);

    Index
    n_parts() const
    {
      return count;
    }

    Index
    start(const std::uint64_t part) const
    {
      return Index(part * n / count);
    }

    /// Calls work(part, begin, end) for all parts at once.
    void
    run(const std::function<void(Index, Index, Index)> &work) const;

    /// Calls work(i) for all i.
    template <typename Work>
    void
    for_each(const Work &work) const
    {
      run([&](Index, const Index begin, const Index end) {
        const Work own = work; // no store can change what a local copy has captured
        for (Index i = begin; i < end; ++i)
          own(i);
      });
    }

    /// The results of work(begin, end) for all parts, in order.
    template <typename Work>
    auto
    collect(const Work &work) const
    {
      std::vector<decltype(work(0, 0))> results(count);
      run([&](const Index part, const Index begin, const Index end) {
        results[part] = work(begin, end);
      });
      return results;
    }

  private:
    Index n, count;
  };

  /// The split of a loop over a few vectors of length @p n.
  inline Split
  split_vector(const Index n)
  {
    return {n, 4 * std::size_t(n)};
  }
} // namespace MFD::internal
