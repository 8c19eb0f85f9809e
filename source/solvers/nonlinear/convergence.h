#pragma once

#include <mfdeal/base/exceptions.h>

#include <cmath>
#include <string>
#include <vector>

namespace MFD::internal
{
  /// The history of a nonlinear iteration, and the rule that ends it. A change of u is relative to
  /// its range.
  class NonlinearConvergence
  {
  public:
    /// For an iteration that is done once u changes by less than this @p tolerance.
    explicit NonlinearConvergence(const double tolerance)
      : tolerance(tolerance)
    {
    }

    /// Whether the last few changes are so small that they may be rounding, and no longer fall.
    /// Newton's method can tell that from an iteration that creeps.
    bool
    lingers() const;

    /// Whether u has converged, if the last linear solve took this many @p iterations. If the
    /// iteration @p uses_newton, it ends by lingering only once that method does so too.
    bool
    is_reached(unsigned int iterations, bool uses_newton) const;

    /// The error that gives the history, and this @p advice. The next linear solve may have failed
    /// for a @p reason.
    ExcFailure
    failure(const std::string &reason, const std::string &advice) const;

    /// One for each iteration.
    std::vector<double> changes;

    /// What Newton's method proposed after the iteration before the last, if it ran.
    double newton_change = HUGE_VAL;

  private:
    /// The largest change that may be no more than rounding.
    double
    rounding_level() const;

    const double tolerance;
  };
} // namespace MFD::internal
