#pragma once

#include <deque>
#include <vector>

namespace MFD::internal
{
  /// Guesses a vector at a later time, by a polynomial through its last few values.
  class Extrapolation
  {
  public:
    bool
    empty() const
    {
      return recent.empty();
    }

    void
    clear()
    {
      recent.clear();
    }

    /// Records the @p values at a @p time, which is later than all before.
    void
    add(const double time, std::vector<double> values)
    {
      // A higher degree would amplify the solver's error more than it gains. Growing steps leave
      // the older times in a cluster, from which a polynomial would swing out.
      constexpr double      notable_growth    = 1.05;
      constexpr std::size_t degree_if_growing = 2, degree = 4;
      const std::size_t     n = recent.size();
      const bool            is_growing =
        n > 1 &&
        time - recent[n - 1].first > notable_growth * (recent[n - 1].first - recent[n - 2].first);
      while (recent.size() > (is_growing ? degree_if_growing : degree))
        recent.pop_front();
      recent.emplace_back(time, std::move(values));
    }

    /// The guess at a @p time. There must be a record.
    std::vector<double>
    at(const double time) const
    {
      const std::vector<double> &last   = recent.back().second;
      std::vector<double>        result = last;
      for (std::size_t k = 0; k + 1 < recent.size(); ++k)
        {
          const auto &[own_time, values] = recent[k];
          double weight                  = 1; // Lagrange's
          for (const auto &other : recent)
            weight *= other.first == own_time ? 1 : (time - other.first) / (own_time - other.first);
          for (std::size_t i = 0; i < result.size(); ++i)
            result[i] += weight * (values[i] - last[i]);
        }
      return result;
    }

  private:
    std::deque<std::pair<double, std::vector<double>>> recent;
  };
} // namespace MFD::internal
