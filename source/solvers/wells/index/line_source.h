#pragma once

#include "solvers/wells/path.h"

namespace MFD::internal
{
  /// The exact u around a well that gives off 1 per length, in a uniform K of determinant 1. It
  /// works in the coordinates in which that K is the identity, and the well lies on the last axis.
  template <int dim>
  class LineSource
  {
  public:
    /// The well goes on without end where it leaves the rock.
    LineSource(const OpenInterval<dim> &well, const SymmetricTensor<2, dim> &diffusion)
      : scale(dealii::trace(diffusion) *
              std::pow(dealii::determinant(diffusion / dealii::trace(diffusion)), 1. / dim))
      , K(diffusion / scale)
      , origin(well.from)
      , map(inverse_cholesky_factor(K))
    {
      const Tensor<2, dim> frame = frame_along<dim>(well.to - well.from);
      map                        = frame_along(map * frame[dim - 1]) * map;
      // The well's circle becomes an ellipse, which acts like a circle with the mean of its
      // half-axes.
      const Tensor<2, dim> turned = map * dealii::transpose(frame);
      const Tensor<2, 2>   section({{turned[0][0], turned[0][1]}, {turned[1][0], turned[1][1]}});
      radius = 0.5 * well.radius *
               std::sqrt(section.norm_square() + 2 * std::abs(dealii::determinant(section)));
      if constexpr (dim == 3)
        {
          // A line that is this many times longer differs from an endless one by a constant.
          constexpr double endless = 1e9;
          stretch                  = turned[2][2];
          const double length      = stretch * well.from.distance(well.to),
                       far         = endless * (length + radius);
          ends = {well.ends_in_rock[0] ? 0 : -far, well.ends_in_rock[1] ? length : far};
        }
    }

    /// A @p point in the coordinates of the source.
    Tensor<1, dim>
    place(const Point<dim> &point) const
    {
      return map * (point - origin);
    }

    /// The part of such a @p place that is perpendicular to the well.
    static Tensor<1, 2>
    across(const Tensor<1, dim> &place)
    {
      return Point<2>(place[0], place[1]);
    }

    /// Adds the mirror images in the line of the places y with y . @p normal = @p distance, times
    /// @p sign.
    void
    reflect(const Tensor<1, 2> &normal, const double distance, const double sign)
    {
      for (std::size_t i = 0, n = images.size(); i < n; ++i)
        {
          const auto [center, strength] = images[i];
          images.emplace_back(center + 2 * (distance - center * normal) * normal, sign * strength);
        }
    }

    /// u at a @p point. Within the well it is the mean over the wall.
    double
    value(const Point<dim> &point) const
    {
      const Tensor<1, dim> y   = place(point);
      double               sum = 0;
      for (const auto &[center, strength] : images)
        {
          const double r = std::max((across(y) - center).norm(), radius), z = y[dim - 1];
          sum += strength *
                 (dim == 2 ? -std::log(r / radius) :
                             0.5 * (std::asinh((z - ends[0]) / r) + std::asinh((ends[1] - z) / r)));
        }
      return sum * drop_per_log_distance();
    }

    Tensor<1, dim>
    flux(const Point<dim> &point) const
    {
      const Tensor<1, dim> y = place(point);
      Tensor<1, dim>       descent;
      for (const auto &[center, strength] : images)
        {
          const Tensor<1, 2> way   = across(y) - center;
          const double       r     = std::max(way.norm(), radius);
          double             share = 1;
          if constexpr (dim == 3)
            {
              const double before = y[2] - ends[0], after = ends[1] - y[2],
                           to_start = std::hypot(r, before), to_end = std::hypot(r, after);
              share = 0.5 * (before / to_start + after / to_end);
              descent[2] += 0.5 * strength * (1 / to_end - 1 / to_start);
            }
          for (unsigned int d = 0; d < 2; ++d)
            descent[d] += strength * share * way[d] / (r * r);
        }
      return drop_per_log_distance() * (K * (descent * map));
    }

    /// What u falls by when the logarithm of the distance grows by 1.
    double
    drop_per_log_distance() const
    {
      return 1 / (2 * dealii::numbers::PI * stretch);
    }

    /// The rock's K is #scale times #K, whose determinant is 1.
    double                  scale;
    SymmetricTensor<2, dim> K;

    Point<dim>     origin;
    Tensor<2, dim> map;

    /// The well's radius in these coordinates, and the factor on its length.
    double radius = 0, stretch = 1;

  private:
    std::array<double, 2> ends{};

    /// The well and its mirror images, each with its strength.
    std::vector<std::pair<Tensor<1, 2>, double>> images = {{{}, 1.}};
  };
} // namespace MFD::internal
