#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace MFD::internal
{
  /// A sparse row in the making, as a dense array with the list of its places in use.
  class Accumulator
  {
  public:
    explicit Accumulator(const int size)
      : values(size)
      , is_used(size)
      , used(size + 1)
    {
    }

    void
    add(const int column, const double value)
    {
      used[n_used] = column;
      n_used += 1 - std::exchange(is_used[column], 1);
      values[column] += value;
    }

    void
    sort_by_column()
    {
      std::sort(used.begin(), used.begin() + n_used);
    }

    /// Puts the @p n greatest entries first.
    void
    select(const int n)
    {
      if (n_used > n)
        std::partial_sort(used.begin(),
                          used.begin() + n,
                          used.begin() + n_used,
                          [&](const int a, const int b) { return values[a] > values[b]; });
    }

    /// Calls visit(column, value) for each entry, and forgets them.
    template <typename Visitor>
    void
    drain(const Visitor &visit)
    {
      for (int k = 0; k < n_used; ++k)
        {
          is_used[used[k]] = 0;
          visit(used[k], std::exchange(values[used[k]], 0));
        }
      n_used = 0;
    }

  private:
    std::vector<double> values;
    std::vector<int>    is_used, used;
    int                 n_used = 0;
  };
} // namespace MFD::internal
