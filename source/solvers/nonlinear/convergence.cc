#include "convergence.h"

#include <algorithm>
#include <iomanip>

namespace MFD::internal
{
  namespace
  {
    /// The errors of the linear solves may keep the change of u this many times above the
    /// tolerance.
    constexpr double largest_noise = 100;
  } // namespace

  double
  NonlinearConvergence::rounding_level() const
  {
    // On thin warped cells u has been seen to wander by up to a fifth of this.
    constexpr double largest_rounding = 1e-6;
    return std::min(largest_noise * tolerance, largest_rounding);
  }

  bool
  NonlinearConvergence::lingers() const
  {
    constexpr std::size_t n_last = 4;
    return changes.size() >= n_last &&
           *std::max_element(changes.end() - n_last, changes.end()) <= rounding_level() &&
           changes.back() > 0.5 * changes[changes.size() - n_last];
  }

  bool
  NonlinearConvergence::is_reached(const unsigned int iterations, const bool uses_newton) const
  {
    if (lingers() && (!uses_newton || newton_change <= rounding_level()))
      return true;
    // A thin film magnifies the error of u up to this many times, which Newton's change does not.
    constexpr double largest_gain = 1e4;
    if (newton_change <= tolerance)
      return changes.back() <= largest_gain * tolerance;
    // If the last u solved the new linear problem as it was, the change is that solver's error.
    return changes.back() <= (iterations == 0 ? largest_noise : 1) * tolerance;
  }

  ExcFailure
  NonlinearConvergence::failure(const std::string &reason, const std::string &advice) const
  {
    constexpr std::size_t    n_shown = 6;
    std::vector<std::string> history;
    for (std::size_t k = 0; k < changes.size(); ++k)
      if (k < n_shown || k + n_shown >= changes.size())
        history.push_back(concatenate(std::setprecision(2), changes[k]));
      else if (k == n_shown)
        history.emplace_back("...");
    return ExcFailure("The nonlinear iteration did not converge: in ",
                      changes.size(),
                      " iterations u changed by ",
                      join(history),
                      " of its range, and not by less than ",
                      tolerance,
                      ". ",
                      reason.empty() ? "" : "The next one failed. " + reason + ' ',
                      advice);
  }
} // namespace MFD::internal
