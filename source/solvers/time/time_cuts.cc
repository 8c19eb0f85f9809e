#include <mfdeal/base/exceptions.h>
#include <mfdeal/solvers/time_cuts.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "sdirk.h"

namespace MFD
{
  namespace
  {
    using Datum = std::function<double(double)>;

    struct DatumSample
    {
      double time, value;
    };

    /// The time of a jump of more than @p least between two samples, by bisection.
    std::optional<double>
    jump_between(const Datum &datum, DatumSample low, DatumSample high, const double least)
    {
      // A smooth change halves with the interval, and a jump stays.
      constexpr double staying_share = 0.75;
      for (unsigned int n_halved = 0; n_halved < 2;)
        {
          const double change = std::abs(high.value - low.value),
                       time   = 0.5 * (low.time + high.time);
          if (!(std::isfinite(change) && change > least))
            return {};
          if (time <= low.time || time >= high.time)
            return high.time;
          const DatumSample middle{time, datum(time)};
          (std::abs(middle.value - low.value) > std::abs(high.value - middle.value) ? high : low) =
            middle;
          n_halved = std::abs(high.value - low.value) < staying_share * change ? n_halved + 1 : 0;
        }
      return {};
    }

    /// Halves the step from @p start to @p end until the @p samples within each part stray from the
    /// line through its two stages by no more than the @p tolerance, on average.
    void
    add_bends(const Datum                    &datum,
              const std::vector<DatumSample> &samples,
              const double                    start,
              const double                    end,
              const double                    tolerance,
              std::vector<double>            &bends)
    {
      constexpr double         margin = 1e-9; // of the step, which keeps clear of a jump at its end
      constexpr std::ptrdiff_t least_samples = 4;
      const auto               after         = [&](const double time) {
        return std::partition_point(samples.begin(), samples.end(), [&](const DatumSample &sample) {
          return sample.time <= time;
        });
      };
      const double length = end - start, first = start + internal::Sdirk::gamma * length,
                   second = end - margin * length;
      const auto begin = after(start + margin * length), last = after(second);
      if (last - begin < least_samples)
        return;
      const double value = datum(first), slope = (datum(second) - value) / (second - first);
      double       sum = 0;
      for (auto sample = begin; sample != last; ++sample)
        sum += std::abs(sample->value - value - slope * (sample->time - first));
      if (!std::isfinite(sum + datum(end)) || sum <= tolerance * double(last - begin))
        return;
      add_bends(datum, samples, start, start + 0.5 * length, tolerance, bends);
      bends.push_back(start + 0.5 * length);
      add_bends(datum, samples, start + 0.5 * length, end, tolerance, bends);
    }

    /// The median of the finite @p samples, and their mean distance from it.
    std::pair<double, double>
    level_and_spread(const std::vector<DatumSample> &samples)
    {
      std::vector<double> values;
      for (const DatumSample &sample : samples)
        if (std::isfinite(sample.value))
          values.push_back(sample.value);
      if (values.empty())
        return {0, 0};
      const auto median = values.begin() + std::ptrdiff_t(values.size() / 2);
      std::nth_element(values.begin(), median, values.end());
      double sum = 0;
      for (const double value : values)
        sum += std::abs(value - *median);
      return {*median, sum / double(values.size())};
    }
  } // namespace

  TimeCuts
  find_time_cuts(const Datum &datum, const std::vector<double> &times)
  {
    AssertThrow(times.size() > 1 && std::is_sorted(times.begin(), times.end()),
                ExcInput("The times of the steps must be at least two, in ascending order."));
    // That many evaluations of a formula take milliseconds.
    constexpr std::size_t    n_samples = 65536, least_per_step = 16;
    const std::size_t        per_step = std::max(least_per_step, n_samples / (times.size() - 1));
    std::vector<DatumSample> samples  = {{times[0], datum(times[0])}};
    for (std::size_t step = 1; step < times.size(); ++step)
      for (std::size_t k = per_step; k-- > 0;)
        {
          const double time =
            times[step] - (times[step] - times[step - 1]) * double(k) / double(per_step);
          samples.push_back({time, datum(time)});
        }

    // Less than the first share of the datum's size is rounding. A sine strays by the second share
    // of its spread in steps of a seventh of its period, where its integral is right to about 1%.
    constexpr double rounding = 1e-10, most_stray = 0.1;
    const auto [level, spread] = level_and_spread(samples);
    const double noise         = rounding * (std::abs(level) + spread);
    TimeCuts     cuts;
    for (std::size_t k = 1; k < samples.size(); ++k)
      if (const auto time = jump_between(datum, samples[k - 1], samples[k], noise))
        cuts.jumps.push_back(*time);
    std::vector<double> ends(times.size() + cuts.jumps.size());
    std::merge(times.begin(), times.end(), cuts.jumps.begin(), cuts.jumps.end(), ends.begin());
    for (std::size_t k = 1; k < ends.size(); ++k)
      add_bends(datum, samples, ends[k - 1], ends[k], most_stray * spread + noise, cuts.bends);
    return cuts;
  }
} // namespace MFD
