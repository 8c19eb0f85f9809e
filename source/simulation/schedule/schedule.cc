#include "schedule.h"

#include <fnmatch.h>

#include "calendar.h"
#include "controls.h"
#include "io/deck/keywords.h"
#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    /// Item @p i, if it is given and positive.
    std::optional<double>
    given(const Record &record, const std::size_t i)
    {
      const double value = record.number(i, 0);
      return value > 0 ? std::optional(value) : std::nullopt;
    }

    /// Carries out the statements one by one.
    class ScheduleReader
    {
    public:
      ScheduleReader(Schedule                   &schedule,
                     RunInput                   &input,
                     const UnitSystem           &units,
                     const char                  phase,
                     const std::array<Index, 3> &size)
        : schedule(schedule)
        , input(input)
        , units(units)
        , size(size)
        , controls(phase, units, [this](const std::string &part) { object_to(part); })
        , start(day_number(Record({"1", "JAN", "1983"})))
      {
        if (const Statement *date = input.find("START"))
          date->interpret([&] { start = day_number(Record(date->items)); });
      }

      void
      read(const Statement &next)
      {
        statement                  = &next;
        const std::string &keyword = next.keyword;
        const Record       record(next.items);
        if (keyword == "TSTEP")
          for (std::size_t i = 0; i < next.items.size(); ++i)
            end_step(time() + record.positive(i));
        else if (keyword == "DATES")
          end_step((day_number(record) - start) / units.names.days);
        else if (keyword == "WHISTCTL")
          controls.set_history_mode(record);
        else if (keyword == "WELSPECS")
          specify(record);
        else
          for (const std::string &name : wells_named(record))
            if (keyword == "COMPDAT")
              complete(record, change(name));
            else if (keyword == "WELOPEN")
              open(record, change(name));
            else if (keyword == "WPIMULT")
              multiply(record, name);
            else
              controls.apply(keyword, record, change(name));
      }

    private:
      double
      time() const
      {
        return schedule.times.empty() ? 0 : schedule.times.back();
      }

      void
      object_to(const std::string &part)
      {
        input.unapplied.emplace(concatenate(part, " in ", statement->keyword), statement->place);
      }

      std::vector<std::string>
      wells_named(const Record &record)
      {
        const std::string        pattern = record.text(0).empty() ? "*" : record.text(0);
        std::vector<std::string> names   = schedule.matching(pattern);
        AssertThrow(!names.empty() || pattern.find_first_of("*?") != std::string::npos,
                    ExcInput("no WELSPECS before it names the well ", excerpt(pattern), "."));
        if (names.empty())
          object_to(concatenate(pattern, ", which matches no well,"));
        return names;
      }

      /// The state of a well in the present step.
      DeckWell &
      change(const std::string &name)
      {
        WellHistory      &history = schedule.wells[name];
        const std::size_t step    = schedule.times.size();
        const auto [state, is_new] =
          history.try_emplace(step, history.empty() ? DeckWell() : history.rbegin()->second);
        state->second.is_specified = state->second.is_specified && !is_new;
        return state->second;
      }

      void
      specify(const Record &record)
      {
        AssertThrow(!record.text(0).empty(), ExcInput("the well's name is missing."));
        const bool is_pattern = record.text(0).find_first_of("*?") != std::string::npos;
        for (const std::string &name :
             is_pattern ? wells_named(record) : std::vector{record.text(0)})
          {
            const bool is_new = schedule.wells.count(name) == 0;
            DeckWell  &well   = change(name);
            for (unsigned int d = 0; d < 2; ++d)
              if (is_new || given(record, 2 + d))
                well.head[d] = record.index(2 + d, d, size);
            const double depth = record.number(4, -1);
            well.depth         = depth >= 0 ? std::optional(depth * input.length) : std::nullopt;
            well.is_specified  = true;
          }
        if (record.name(9).substr(0, 1) == "N")
          object_to("no crossflow");
      }

      void
      complete(const Record &record, DeckWell &well)
      {
        const std::string status = record.choice(5, "OPEN SHUT AUTO", "OPEN");
        if (status == "AUTO")
          object_to(status);
        if (record.number(11, 0) != 0)
          object_to("the D-factor");
        CellCompletion made{{},
                            unsigned(record.choice(12, "X Y Z", "Z")[0] - 'X'),
                            status == "OPEN",
                            0.5 * given(record, 8).value_or(units.foot),
                            record.number(10, 0),
                            given(record, 7),
                            given(record, 9),
                            given(record, 13),
                            1,
                            statement->place};
        for (unsigned int d = 0; d < 2; ++d)
          made.position[d] = given(record, 1 + d) ? record.index(1 + d, d, size) : well.head[d];
        const Index top = record.index(3, 2, size), bottom = record.index(4, 2, size);
        AssertThrow(top <= bottom,
                    ExcInput("the first layer, ", top + 1, ", lies below the last."));
        std::vector<CellCompletion> list = *well.completions;
        for (made.position[2] = top; made.position[2] <= bottom; ++made.position[2])
          {
            const auto known =
              std::find_if(list.begin(), list.end(), [&](const CellCompletion &other) {
                return other.position == made.position;
              });
            (known == list.end() ? list.emplace_back() : *known) = made;
          }
        well.completions = std::make_shared<std::vector<CellCompletion>>(std::move(list));
      }

      /// Whether the items from the third on pick completions: by i, j and k, and by a range of
      /// their numbers.
      static bool
      picks_completions(const Record &record)
      {
        for (std::size_t i = 2; i < 7; ++i)
          if (record.number(i, -1) >= 0)
            return true;
        return false;
      }

      /// Calls edit(completion) for those that the @p record picks.
      template <typename Editor>
      static void
      edit_completions(const Record &record, DeckWell &well, const Editor &edit)
      {
        std::vector<CellCompletion> list = *well.completions;
        for (Index n = 0; n < list.size(); ++n)
          {
            bool is_picked =
              given(record, 5).value_or(0) <= n + 1 && n + 1 <= given(record, 6).value_or(HUGE_VAL);
            for (unsigned int d = 0; d < 3; ++d)
              is_picked = is_picked && given(record, 2 + d).value_or(list[n].position[d] + 1) ==
                                         list[n].position[d] + 1;
            if (is_picked)
              edit(list[n]);
          }
        well.completions = std::make_shared<std::vector<CellCompletion>>(std::move(list));
      }

      void
      open(const Record &record, DeckWell &well)
      {
        const DeckWell::Status status = controls.status_in(record, 1, "OPEN");
        if (picks_completions(record))
          edit_completions(record, well, [&](CellCompletion &completion) {
            completion.is_open = status == DeckWell::Status::open;
          });
        else
          well.status = status;
      }

      /// Of the factors on a whole well, only the last in a step counts.
      void
      multiply(const Record &record, const std::string &name)
      {
        const double factor = record.positive(1, 1);
        if (picks_completions(record))
          edit_completions(record, change(name), [&](CellCompletion &completion) {
            completion.multiplier *= factor;
          });
        else
          well_factors[name] = factor;
      }

      void
      end_step(const double end)
      {
        // The time steps of the solver need some digits beside the time.
        constexpr double shortest_share = 1e-8;
        AssertThrow(std::isfinite(end) && end - time() > shortest_share * end,
                    ExcInput("the step would end at ",
                             end,
                             ", which is not clearly after its start at ",
                             time(),
                             "."));
        for (const auto &entry : std::exchange(well_factors, {}))
          edit_completions(Record({}), change(entry.first), [&](CellCompletion &completion) {
            completion.multiplier *= entry.second;
          });
        for (auto &[name, history] : schedule.wells)
          if (auto &[step, well] = *history.rbegin();
              step == schedule.times.size() && well.status != DeckWell::Status::shut &&
              std::none_of(well.completions->begin(),
                           well.completions->end(),
                           std::mem_fn(&CellCompletion::is_open)))
            {
              well.status = DeckWell::Status::shut;
              schedule.notes.push_back(concatenate("The well ",
                                                   name,
                                                   " has no open completion at the time ",
                                                   time(),
                                                   ", so it is shut until it is opened again."));
            }
        schedule.times.push_back(end);
      }

      Schedule                  &schedule;
      RunInput                  &input;
      const UnitSystem          &units;
      const std::array<Index, 3> size;
      ControlReader              controls;

      /// The day_number() of START.
      double                        start;
      const Statement              *statement = nullptr;
      std::map<std::string, double> well_factors;
    };
  } // namespace

  Schedule::Schedule(RunInput                   &input,
                     const UnitSystem           &units,
                     const char                  phase,
                     const std::array<Index, 3> &size)
  {
    ScheduleReader reader(*this, input, units, phase, size);
    for (const Statement &statement : input.schedule)
      statement.interpret([&] { reader.read(statement); });
    AssertThrow(
      !times.empty(),
      input.error("SCHEDULE", "", "there is no TSTEP and no DATES, so nothing is to be run."));
    // What follows the last step has no effect.
    for (auto well = wells.begin(); well != wells.end();)
      {
        well->second.erase(times.size());
        well = well->second.empty() ? wells.erase(well) : std::next(well);
      }
  }

  std::vector<std::string>
  Schedule::matching(const std::string &pattern) const
  {
    std::vector<std::string> names;
    for (const auto &[name, history] : wells)
      if (name == pattern || fnmatch(pattern.c_str(), name.c_str(), 0) == 0)
        names.push_back(name);
    return names;
  }
} // namespace MFD::internal
