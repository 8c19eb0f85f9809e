#pragma once

#include <algorithm>
#include <cstdint>
#include <cstring>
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
    {
    }

    /// Adds the @p n entries that entry_at(k) gives as a column and a value.
    template <typename Function>
    void
    add_entries(const std::size_t n, const Function &entry_at)
    {
      if (n_used + n > used.size())
        used.resize(2 * (n_used + n));
      double *const sums = values.data();
      int          *next = used.data() + n_used;
      for (std::size_t k = 0; k < n; ++k)
        {
          // A zero marks a free place. If a sum cancels, its place is listed again, and drain()
          // skips that.
          const auto [column, value] = entry_at(k);
          const double before        = sums[column];
          *next                      = column;
          next += is_free(before);
          sums[column] = before + value;
        }
      n_used = next - used.data();
    }

    void
    add(const int column, const double value)
    {
      add_entries(1, [&](std::size_t) { return std::pair(column, value); });
    }

    double
    operator[](const int column) const
    {
      return values[column];
    }

    void
    sort_by_column()
    {
      std::sort(used.begin(), used.begin() + std::ptrdiff_t(n_used));
    }

    /// Calls visit(column, value) for each entry that is not zero, and forgets them.
    template <typename Visitor>
    void
    drain(const Visitor &visit)
    {
      for (std::size_t k = 0, n = std::exchange(n_used, 0); k < n; ++k)
        if (const double value = std::exchange(values[used[k]], 0); !is_free(value))
          visit(used[k], value);
    }

  private:
    /// Compares the bits, which needs no branch for a NaN. A sum that starts from 0 is never -0.
    static bool
    is_free(const double value)
    {
      std::uint64_t bits = 0;
      std::memcpy(&bits, &value, sizeof(value));
      return bits == 0;
    }

    std::vector<double> values;
    std::vector<int>    used;
    std::size_t         n_used = 0;
  };
} // namespace MFD::internal
