#pragma once

#include <functional>
#include <vector>

namespace MFD
{
  /// Where time steps must end so that they miss nothing of a datum.
  struct TimeCuts
  {
    /// The times at which it jumps, in ascending order. They may be ends of steps already.
    std::vector<double> jumps;

    /// Further times, between which it is about linear.
    std::vector<double> bends;
  };

  /**
   * Examines a @p datum, such as a well's rate, for steps between these ascending @p times.
   * Solver::advance() sees data at two times in each step, so it misses a pulse between them unless
   * the step is cut.
   *
   * The datum is sampled some 65,000 times, and at least 16 times in each step, so a shorter pulse
   * can still be missed. Where it is not finite it is left alone.
   */
  TimeCuts
  find_time_cuts(const std::function<double(double)> &datum, const std::vector<double> &times);
} // namespace MFD
