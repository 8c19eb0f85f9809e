#include "layered_field.h"

#include <algorithm>
#include <numeric>

namespace MFD::internal
{
  namespace
  {
    /// exp(-x) counts as zero from here on.
    constexpr double last_exponent = 25;

    /// Half the height over which a point is spread, as a share of the finest distance.
    constexpr double blur_share = 0.25;

    /// The mean of exp(-x^2 / 4t) / sqrt(4 pi t) for x between @p a and @p b.
    double
    mean_gaussian(const double a, const double b, const double time)
    {
      const double width = std::sqrt(4 * time), low = std::min(a, b) / width,
                   high = std::max(a, b) / width;
      if (std::pow(std::max({low, -high, 0.}), 2) > last_exponent)
        return 0;
      constexpr double like_a_point = 1e-4; // below this, the two values of erf would cancel
      return high - low < like_a_point ?
               std::exp(-0.25 * std::pow(low + high, 2)) /
                 (std::sqrt(dealii::numbers::PI) * width) :
               0.5 * (std::erf(high) - std::erf(low)) / ((high - low) * width);
    }

    /// The mean of the heat kernel in @p n dimensions on the segment from @p a to @p b.
    template <int dim>
    double
    mean_heat_kernel(const Tensor<1, dim> &a,
                     const Tensor<1, dim> &b,
                     const int             n,
                     const double          time)
    {
      const double length = (b - a).norm(), start = length > 0 ? a * (b - a) / length : 0,
                   exponent = (a.norm_square() - start * start) / (4 * time);
      if (exponent > last_exponent)
        return 0;
      double result = std::exp(-exponent) * mean_gaussian(start, start + length, time);
      for (int d = 1; d < n; ++d)
        result /= std::sqrt(4 * dealii::numbers::PI * time);
      return result;
    }

    template <int dim>
    Tensor<1, dim>
    sideways(Tensor<1, dim> way)
    {
      way[dim - 1] = 0;
      return way;
    }

    /// Appends the halves of a @p layer to @p fine, and their halves, until is_fine(part).
    template <typename Test>
    void
    bisect(const RockColumn::Layer &layer, const Test &is_fine, RockColumn &fine)
    {
      if (is_fine(layer))
        return fine.layers.push_back(layer);
      RockColumn::Layer lower = layer, upper = layer;
      lower.top = upper.bottom = 0.5 * (layer.bottom + layer.top);
      lower.resistance         = 0;
      bisect(lower, is_fine, fine);
      bisect(upper, is_fine, fine);
    }
  } // namespace

  template <int dim>
  LayeredField<dim>::LayeredField(const RockColumn          &column,
                                  const std::vector<Source> &sources,
                                  const std::vector<double> &heights,
                                  const double               finest,
                                  const double               reach)
    : coarse(column)
    , fine{{}, column.is_fixed}
    , finest(finest)
    , sources(sources)
  {
    // A sublayer's share of its distance from the places of interest, of `finest` and of the
    // column. Round numbers would make the result depend on the rounding of round data.
    constexpr double grading = 0.43, finest_share = 0.87, column_share = 0.11;
    const double     height  = column.layers.back().top - column.layers[0].bottom;
    const auto       is_fine = [&](const RockColumn::Layer &part) {
      double distance = HUGE_VAL;
      for (const double z : heights)
        distance = std::min(distance, std::max(part.bottom - z, z - part.top));
      return part.thickness() <
             std::min(std::max(grading * distance, finest_share * finest), column_share * height);
    };
    for (const RockColumn::Layer &layer : column.layers)
      bisect(layer, is_fine, fine);
    for (Index s = 0; s < sources.size(); ++s)
      add_pieces(s);

    // The heat that is left at the last time is spread so widely that it only adds a constant.
    // Until the last early one, a single image in each end of the column is exact.
    constexpr double spread_in_reaches = 30, early_share = 0.23;
    const double     first_time = finest * finest / (4 * last_exponent);
    while (times.empty() || times.back() < std::pow(spread_in_reaches * reach, 2))
      if (times.emplace_back(std::ldexp(first_time, int(times.size()))) <
          std::pow(early_share * std::min(height, reach), 2))
        ++n_early;
    kernel.emplace(fine, times);
    for (const RockColumn::Layer &layer : column.layers)
      layer_kernels.push_back(kernel->spread(layer.bottom, layer.top));
    RockColumn uniform{fine.layers};
    for (RockColumn::Layer &layer : uniform.layers)
      layer = {layer.bottom, layer.top, 1, 1};
    kernel_if_uniform.emplace(uniform, std::vector<double>(times.begin(), times.begin() + n_early));
  }

  /// A short range around a @p height, within its layer. So the result is continuous where a point
  /// lies between two sublayers, as the middle of a layer does.
  template <int dim>
  std::pair<double, double>
  LayeredField<dim>::blurred(const double height) const
  {
    const auto   layer = std::partition_point(coarse.layers.begin(),
                                            coarse.layers.end() - 1,
                                            [&](const auto &other) { return other.top < height; });
    const double z     = std::clamp(height, layer->bottom, layer->top);
    return {std::max(z - blur_share * finest, layer->bottom),
            std::min(z + blur_share * finest, layer->top)};
  }

  template <int dim>
  void
  LayeredField<dim>::add_pieces(const Index number)
  {
    const Source &source = sources[number];
    const double  start = source.from[dim - 1], rise = source.to[dim - 1] - start;
    const bool    is_level = std::abs(rise) < 2 * blur_share * finest;
    const auto [low, high] =
      is_level ? blurred(start + 0.5 * rise) :
                 std::pair(std::min(start, start + rise), std::max(start, start + rise));
    const auto at = [&](const double height) {
      return source.from + std::clamp((height - start) / rise, 0., 1.) * (source.to - source.from);
    };
    for (Index j = 0; j < fine.layers.size(); ++j)
      if (const double share = fine.layers[j].overlap(low, high) / (high - low); share > 0)
        pieces.push_back({{is_level ? source.from : at(fine.layers[j].bottom),
                           is_level ? source.to : at(fine.layers[j].top),
                           share * source.flow,
                           share * source.uniform_flow},
                          j,
                          number});
  }

  /// The exact heat kernel of a @p source in uniform rock, between the closed ends of the column.
  template <int dim>
  double
  LayeredField<dim>::uniform_kernel(const Source     &source,
                                    const Point<dim> &point,
                                    const double      time) const
  {
    const double z     = point[dim - 1];
    double       sum   = 0;
    Point<dim>   image = point;
    for (const double height : {z, 2 * fine.layers[0].bottom - z, 2 * fine.layers.back().top - z})
      {
        image[dim - 1] = height;
        sum +=
          source.uniform_flow * mean_heat_kernel(source.from - image, source.to - image, dim, time);
      }
    return sum;
  }

  /// By reciprocity, the heat starts at the point.
  template <int dim>
  std::vector<double>
  LayeredField<dim>::values_by_source(const Point<dim> &point) const
  {
    const auto [low, high]            = blurred(point[dim - 1]);
    const ColumnKernel::Table layered = kernel->spread(low, high),
                              uniform = kernel_if_uniform->spread(low, high);
    std::vector<double> u(sources.size());
    for (Index n = 0; n < times.size(); ++n)
      {
        const double weight = std::log(2.) * times[n];
        for (Index s = 0; s < sources.size() && n < n_early; ++s)
          u[s] += weight * uniform_kernel(sources[s], point, times[n]);
        for (const Piece &piece : pieces)
          u[piece.source] +=
            weight *
            mean_heat_kernel(
              sideways(piece.from - point), sideways(piece.to - point), dim - 1, times[n]) *
            (piece.flow * layered[n][piece.sublayer] -
             (n < n_early ? piece.uniform_flow * uniform[n][piece.sublayer] : 0));
      }
    return u;
  }

  template <int dim>
  double
  LayeredField<dim>::value(const Point<dim> &point) const
  {
    const std::vector<double> parts = values_by_source(point);
    return std::accumulate(parts.begin(), parts.end(), 0.);
  }

  template <int dim>
  void
  LayeredField<dim>::scale_sources(const std::vector<double> &factors)
  {
    const auto scale = [](const double factor, Source &source) {
      source.flow *= factor;
      source.uniform_flow *= factor;
    };
    for (Index s = 0; s < sources.size(); ++s)
      scale(factors[s], sources[s]);
    for (Piece &piece : pieces)
      scale(factors[piece.source], piece);
  }

  template <int dim>
  std::vector<double>
  LayeredField<dim>::face_means(const Point<dim> &low, const Point<dim> &high) const
  {
    std::vector<double> means(layer_kernels.size());
    for (const Piece &piece : pieces)
      {
        // A piece is taken as points that are this share of their distance apart, or as the most.
        constexpr double spacing = 0.1, most_points = 8;
        const double     length = sideways(piece.to - piece.from).norm(),
                     distance   = sideways(piece.from + piece.to - (low + high)).norm() / 2;
        const auto n_points     = Index(std::min(1 + length / (spacing * distance), most_points));
        for (Index n = 0; n < times.size(); ++n)
          {
            double sum = 0;
            for (Index q = 0; q < n_points; ++q)
              {
                const Point<dim> x = piece.from + (q + 0.5) / n_points * (piece.to - piece.from);
                double           product = 1;
                for (unsigned int d = 0; d + 1 < dim && product > 0; ++d)
                  product *= mean_gaussian(low[d] - x[d], high[d] - x[d], times[n]);
                sum += product;
              }
            sum *= std::log(2.) * times[n] * piece.flow / n_points;
            for (Index l = 0; l < means.size() && sum != 0; ++l)
              means[l] += sum * layer_kernels[l][n][piece.sublayer];
          }
      }
    return means;
  }

  template class LayeredField<2>;
  template class LayeredField<3>;
} // namespace MFD::internal
