#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace MFD::internal
{
  /// One step of mean_between(): a share of its interval, with values at five even points.
  template <typename Value>
  struct Panel
  {
    double               start, length;
    std::array<Value, 5> values;

    /// The integral by Boole's rule.
    Value
    integral() const
    {
      return length / 90 *
             (7. * (values[0] + values[4]) + 32. * (values[1] + values[3]) + 12. * values[2]);
    }

    /// The difference between Simpson's rule on the whole and on the halves.
    Value
    error() const
    {
      return length / 12 * (values[0] + values[4] - 4. * (values[1] + values[3]) + 6. * values[2]);
    }
  };

  /**
   * The mean of a @p function between @p a and @p b, whose values have this @p size_of. It may have
   * kinks and jumps, also next to the ends, where the adaptive Gauss rules of Boost would miss
   * them. All weights are positive.
   */
  template <typename Function, typename Size>
  auto
  mean_between(const Function &function, const double a, const double b, const Size &size_of)
  {
    using Value = decltype(function(a));
    // The mean jumps by less than this share where the panels change. That moves u by as much of
    // its drop over one cell, which an iteration does not notice.
    constexpr double tolerance = 1e-8;
    // They resolve two jumps, and bound the cost of a function with noise.
    constexpr std::size_t most_panels = 80;

    const auto  at     = [&](const double share) { return function(a + share * (b - a)); };
    const Value middle = at(0.5);
    if (a == b)
      return middle;
    const auto fill = [&](const double start,
                          const double length,
                          const Value &first,
                          const Value &center,
                          const Value &last) {
      return Panel<Value>{
        start, length, {{first, at(start + length / 4), center, at(start + 3 * length / 4), last}}};
    };
    const Panel<Value> whole = fill(0, 1, function(a), middle, function(b));
    Value              mean  = whole.integral();
    if (!(size_of(whole.error()) > tolerance * size_of(mean)))
      return mean;

    const auto is_better = [&](const Panel<Value> &one, const Panel<Value> &other) {
      return size_of(one.error()) < size_of(other.error());
    };
    std::vector<Panel<Value>> panels{whole};
    while (panels.size() < most_panels &&
           size_of(panels.front().error()) > tolerance * size_of(mean))
      {
        std::pop_heap(panels.begin(), panels.end(), is_better);
        const auto [start, length, values] = panels.back();
        mean -= panels.back().integral();
        panels.pop_back();
        for (const unsigned int k : {0, 2})
          {
            panels.push_back(
              fill(start + k * length / 4, length / 2, values[k], values[k + 1], values[k + 2]));
            mean += panels.back().integral();
            std::push_heap(panels.begin(), panels.end(), is_better);
          }
      }
    return mean;
  }
} // namespace MFD::internal
