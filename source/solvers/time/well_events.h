#pragma once

#include "solvers/model/model.h"

namespace MFD::internal
{
  /// The WellSchedule of a problem, checked and in the order of time.
  class WellEvents
  {
  public:
    template <int dim>
    explicit WellEvents(const Problem<dim> &problem)
      : events(problem.transient->schedule)
    {
      std::set<std::pair<std::string, double>> seen;
      for (const WellEvent &event : events)
        {
          AssertThrow(problem.wells.count(event.well) > 0,
                      ExcInput("The schedule names the well '",
                               event.well,
                               "', which the problem does not have."));
          AssertThrow(
            std::isfinite(event.time),
            ExcInput("The schedule has the time ", event.time, " for the well ", event.well, "."));
          AssertThrow(seen.emplace(event.well, event.time).second,
                      ExcInput("The schedule changes the well ",
                               event.well,
                               " twice at the time ",
                               event.time,
                               "."));
        }
      std::stable_sort(events.begin(), events.end(), [](const WellEvent &a, const WellEvent &b) {
        return a.time < b.time;
      });
    }

    /// The times that cut the step from @p start to @p end. Those that differ from an end, or from
    /// each other, only by rounding are left out.
    std::vector<double>
    times_within(const double start, const double end) const
    {
      const double        rounding = 1e-10 * end;
      std::vector<double> times;
      for (const WellEvent &event : events)
        if (event.time > (times.empty() ? start : times.back()) + rounding &&
            event.time < end - rounding)
          times.push_back(event.time);
      return times;
    }

    /// Gives the wells of a @p model what holds at this @p time.
    template <int dim>
    void
    apply(const double time, Model<dim> &model) const
    {
      for (auto event = events.begin(); event != events.end() && event->time <= time; ++event)
        {
          Well<dim> &well = model.change(Model<dim>::Part::conditions).wells.at(event->well);
          well.is_shut    = !event->control;
          well.control    = event->control.value_or(well.control);
          well.limits     = {event->u_min.value_or(well.limits.u_min),
                             event->u_max.value_or(well.limits.u_max)};
        }
    }

  private:
    WellSchedule events;
  };
} // namespace MFD::internal
