#include "time_steps.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/solvers/time_cuts.h>

#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// The end among the @p ends that is this @p time up to rounding, or else a new one. Null
    /// outside the run.
    StepEnd *
    end_at(const double time, std::map<double, StepEnd> &ends)
    {
      const auto   later = ends.upper_bound(time);
      const double rounding =
        1e-10 * (later == ends.end() ?
                   time :
                   std::min(later->first, time + std::next(ends.begin())->first));
      const auto next = ends.lower_bound(time - rounding);
      if (next != ends.end() && next->first <= time + rounding)
        return &next->second;
      return next == ends.end() || next == ends.begin() ? nullptr : &(ends[time] = {time});
    }
  } // namespace

  TimeSpan::TimeSpan(const Options &options)
  {
    const std::vector<std::string> parts = split(options.text("time"), ',');
    AssertThrow(
      parts.size() == 2 || parts.size() == 3,
      ExcInput("--time needs END,STEPS[,GROWTH], not ", excerpt(options.text("time")), "."));
    end     = parse_number(parts[0]).value_or(NAN);
    n_steps = parse_count(parts[1], "--time");
    if (parts.size() == 3)
      growth = parse_number(parts[2]).value_or(NAN);
    // Their list alone would fill the memory long before they were taken.
    constexpr unsigned int most_steps = 10'000'000;
    AssertThrow(end > 0 && std::isfinite(end) && n_steps > 0 && n_steps <= most_steps &&
                  growth >= 1 && growth <= 2,
                ExcInput("--time needs a positive end, at least one step and at most ten million, "
                         "and a growth from 1 to 2, not ",
                         excerpt(options.text("time")),
                         "."));
  }

  std::vector<double>
  TimeSpan::times_from(const double start) const
  {
    AssertThrow(end > start,
                ExcInput("--time ends at ", end, ", but the run goes on from ", start, "."));
    std::vector<double> times = {start};
    for (unsigned int step = 1; step < n_steps; ++step)
      times.push_back(start + (growth == 1 ? (end - start) * step / n_steps :
                                             (end - start) * std::expm1(step * std::log(growth)) /
                                               std::expm1(n_steps * std::log(growth))));
    times.push_back(end);
    AssertThrow(
      times[1] - start > 1e-15 * end,
      ExcInput("--time: with this growth the first step would be less than 1e-15 of the whole."));
    return times;
  }

  double
  time_of_data(const double time, const StepEnd &start, const StepEnd &end)
  {
    const double margin = std::min(2e-10 * end.time, 0.01 * (end.time - start.time));
    return time > end.time - margin   ? end.time - (end.is_jump ? margin : 0) :
           time < start.time + margin ? start.time + (start.is_jump ? margin : 0) :
                                        time;
  }

  std::vector<StepEnd>
  plan_steps(std::vector<double>            times,
             const WellSchedule            &schedule,
             const std::vector<TimeSignal> &signals)
  {
    std::map<double, StepEnd> ends;
    for (const double time : times)
      ends[time] = {time, true};
    for (const WellEvent &event : schedule)
      if (StepEnd *const end = end_at(event.time, ends))
        end->is_reported = true;

    // A formula that needs more than this is more likely a slip than a wish to wait.
    const std::size_t most_ends = 20 * ends.size() + 5000;
    for (const TimeSignal &signal : signals)
      {
        times.clear();
        for (const auto &[time, end] : ends)
          times.push_back(time);
        const TimeCuts cuts = find_time_cuts(signal.value, times);
        for (const double time : cuts.jumps)
          if (StepEnd *const end = end_at(time, ends))
            end->is_jump = true;
        for (const double time : cuts.bends)
          end_at(time, ends);
        AssertThrow(ends.size() <= most_ends,
                    ExcInput("--",
                             signal.option,
                             " changes far too fast for the steps of --time: it needs about ",
                             ends.size(),
                             " steps, or more."));
      }
    std::vector<StepEnd> list;
    list.reserve(ends.size());
    for (const auto &[time, end] : ends)
      list.push_back(end);
    return list;
  }
} // namespace MFD::CLI
