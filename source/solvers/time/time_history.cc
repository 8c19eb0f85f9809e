#include "time_history.h"

namespace MFD::internal
{
  double
  TimeHistory::snapped(const double length) const
  {
    // Equal steps that are found as differences of times differ by this, after 1e5 of them.
    constexpr double rounding = 1e-11;
    return std::abs(length - last_length) <= rounding * length ? last_length : length;
  }

  bool
  TimeHistory::can_step(const double length) const
  {
    // BDF2 is zero-stable for ratios of steps below 1 + sqrt(2) (Grigorieff, 1983).
    constexpr double stable_growth = 2.4;
    return length <= stable_growth * last_length;
  }

  TimeStep
  TimeHistory::step(const double length) const
  {
    const double growth = length / last_length, extrapolation = growth * growth / (1 + 2 * growth);
    TimeStep     result{(1 + 2 * growth) / ((1 + growth) * length), present};
    for (const auto part : {&TimeState::cells, &TimeState::vertices})
      for (std::size_t i = 0; i < (present.*part).size(); ++i)
        (result.past.*part)[i] += extrapolation * ((present.*part)[i] - (before.*part)[i]);
    return result;
  }

  std::vector<double>
  TimeHistory::guess(const double length) const
  {
    if (recent.empty())
      return {};
    const std::vector<double> &last   = recent.back().second;
    std::vector<double>        result = last;
    for (std::size_t k = 0; k + 1 < recent.size() && can_step(length); ++k)
      {
        const auto &[time, dofs] = recent[k];
        double weight            = 1; // Lagrange's
        for (const auto &other : recent)
          weight *= other.first == time ? 1 : (now + length - other.first) / (time - other.first);
        for (std::size_t i = 0; i < result.size(); ++i)
          result[i] += weight * (dofs[i] - last[i]);
      }
    return result;
  }

  void
  TimeHistory::accept(const double length, TimeState state, std::vector<double> dofs)
  {
    // Growing steps leave the older times in a cluster, from which a polynomial would swing out.
    constexpr double      notable_growth    = 1.05;
    constexpr std::size_t degree_if_growing = 2, degree = 5;
    const std::size_t     n_kept = !can_step(length)                     ? 0 :
                                   length > notable_growth * last_length ? degree_if_growing :
                                                                           degree;
    while (recent.size() > n_kept)
      recent.pop_front();
    now += last_length = length;
    before             = std::exchange(present, std::move(state));
    recent.emplace_back(now, std::move(dofs));
  }
} // namespace MFD::internal
