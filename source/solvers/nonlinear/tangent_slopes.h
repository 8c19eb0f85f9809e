#pragma once

#include <algorithm>
#include <atomic>
#include <cmath>
#include <functional>

namespace MFD::internal
{
  /// The step of a difference quotient at this @p u, whose changes have this @p scale. It is about
  /// the root of the rounding.
  inline double
  difference_step(const double u, const double scale)
  {
    return 1e-7 * std::max(scale, 1e-3 * std::abs(u));
  }

  /**
   * The slope of an @p outflow at @p u if it rises, whose changes have this @p scale. Where it is
   * level, as at a drain that is dry, this is a tiny share of its rise farther off, so that a
   * linear problem knows what will fix the level of u.
   */
  double
  rising_slope(const std::function<double(double)> &outflow, double u, double scale);

  /// The larger slope of an @p outflow over a @p step to either side of @p u, or 0 if it does not
  /// rise.
  double
  steeper_secant(const std::function<double(double)> &outflow, double u, double step);

  /**
   * Finds the slopes of the tangents in one linear problem, on any thread.
   *
   * Any slopes give the same solution in the end. But one that is far steeper than both its law and
   * the rock holds u where it is, and the iteration would seem to have converged. So this is the
   * rising_slope(), except that it takes care to tell on which side of a steep kink u lies.
   */
  class TangentSlopes
  {
  public:
    /// For changes of u that have this @p scale.
    explicit TangentSlopes(const double scale)
      : scale(scale)
    {
    }

    /// That of an @p outflow at @p u. A law whose slope is that of the @p rock takes as much as the
    /// rock carries across the model.
    double
    find(const std::function<double(double)> &outflow, double u, double rock);

    /// Whether some u was within a difference_step() of a steep kink.
    std::atomic<bool> is_near_kink = false;

  private:
    const double scale;
  };
} // namespace MFD::internal
