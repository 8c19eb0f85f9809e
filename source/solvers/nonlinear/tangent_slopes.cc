#include "tangent_slopes.h"

namespace MFD::internal
{
  namespace
  {
    /// The slopes of an outflow over one step to either side of u. They are not negative, and a
    /// side on which it has no value does not count.
    struct Secants
    {
      Secants(const std::function<double(double)> &outflow, const double u, const double step)
      {
        const double here = outflow(u);
        for (const double other : {u + step, u - step})
          if (const double slope = (outflow(other) - here) / (other - u); std::isfinite(slope))
            {
              steeper = std::max(steeper, slope);
              gentler = std::clamp(slope, 0., gentler);
            }
      }

      bool
      span_kink() const
      {
        // An iteration soon makes up for a slope that is wrong by less.
        constexpr double least_ratio = 4;
        return steeper > least_ratio * gentler;
      }

      double steeper = 0, gentler = HUGE_VAL;
    };

    /// What stands for the slope of an @p outflow that is level at @p u.
    double
    share_of_far_slope(const std::function<double(double)> &outflow,
                       const double                         u,
                       const double                         scale)
    {
      constexpr double share = 1e-8;
      for (const double far : {1., 1e3, 1e6, 1e9})
        if (const double slope = Secants(outflow, u, far * scale).steeper; slope > 0)
          return share * slope / far;
      return 0;
    }
  } // namespace

  double
  rising_slope(const std::function<double(double)> &outflow, const double u, const double scale)
  {
    const double slope = Secants(outflow, u, difference_step(u, scale)).steeper;
    return slope > 0 ? slope : share_of_far_slope(outflow, u, scale);
  }

  double
  steeper_secant(const std::function<double(double)> &outflow, const double u, const double step)
  {
    return Secants(outflow, u, step).steeper;
  }

  double
  TangentSlopes::find(const std::function<double(double)> &outflow,
                      const double                         u,
                      const double                         rock)
  {
    // Beside the rock's, a slope of the first size holds u, and one of the second does not slow it.
    constexpr double steep = 1e3, negligible = 1e-3;
    // The rounding of a solve moves u by a few of its last digits, and this is some 45 of them.
    constexpr double least_step = 1e-14;

    double  step = difference_step(u, scale);
    Secants secants(outflow, u, step);
    if (secants.span_kink() && secants.steeper > steep * rock)
      {
        is_near_kink = true;
        while (secants.span_kink() && step > 2 * least_step * std::max(scale, std::abs(u)))
          secants = Secants(outflow, u, step *= 0.1);
        // On the kink itself take the gentler slope. If that is wrong, u will move and show it.
        if (secants.span_kink())
          secants.steeper = secants.gentler;
      }
    return secants.steeper > 0 ? secants.steeper :
                                 std::min(share_of_far_slope(outflow, u, scale), negligible * rock);
  }
} // namespace MFD::internal
