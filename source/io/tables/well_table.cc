#include <mfdeal/io/well_table.h>

#include <algorithm>

#include "named_rows.h"
#include "well_fields.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  Wells<dim>
  read_well_table(const std::string        &path,
                  const WellSchedule       &schedule,
                  std::vector<std::string> &notes)
  {
    std::vector<std::string> columns = coordinate_fields<dim>();
    columns.emplace_back("radius");
    columns.insert(columns.end(), optional_well_fields.begin(), optional_well_fields.end());
    const NamedRows table(path, columns);
    notes.insert(notes.end(), table.notes.begin(), table.notes.end());
    Wells<dim> wells;
    for (const NamedRows::Row &row : table.rows)
      {
        add_interval(row.name, row.numbers, row.place, wells);
        AssertThrow(
          !wells.at(row.name).is_shut || is_scheduled(row.name, schedule),
          ExcInput(row.place, "a well needs either u or a rate, or a row in the schedule."));
      }
    return wells;
  }

  template <int dim>
  Wells<dim>
  read_well_table(const std::string &path)
  {
    std::vector<std::string> notes;
    return read_well_table<dim>(path, {}, notes);
  }

  WellSchedule
  read_well_schedule(const std::string &path, std::vector<std::string> &notes)
  {
    const NamedRows table(path, {"time", "rate", "u", "u_min", "u_max"});
    notes.insert(notes.end(), table.notes.begin(), table.notes.end());
    WellSchedule schedule;
    for (const auto &[place, name, numbers] : table.rows)
      {
        AssertThrow(numbers.count("time") > 0, ExcInput(place, "there is no time."));
        schedule.push_back({numbers.at("time"),
                            name,
                            control_in(numbers, place),
                            field_of(numbers, "u_min"),
                            field_of(numbers, "u_max")});
      }
    // Rates under another heading would all be taken for shut-ins.
    AssertThrow(table.notes.empty() ||
                  std::any_of(schedule.begin(),
                              schedule.end(),
                              [](const WellEvent &event) { return event.control.has_value(); }),
                ExcInput(table.notes[0], " No row has a rate or u."));
    return schedule;
  }

#define INSTANTIATE(dim)                                    \
  template Wells<dim> read_well_table(const std::string &); \
  template Wells<dim> read_well_table(                      \
    const std::string &, const WellSchedule &, std::vector<std::string> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
