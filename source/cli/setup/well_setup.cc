#include "well_setup.h"

#include <mfdeal/io/well_table.h>

#include "cli/console.h"
#include "cli/options/well_options.h"
#include "io/tables/well_fields.h"

namespace MFD::CLI
{
  using namespace internal;

  template <int dim>
  void
  set_up_wells(const Options &options, const bool controls_vary, Problem<dim> &problem)
  {
    std::vector<std::string> notes;
    WellSchedule             schedule;
    collectively(MPI_COMM_WORLD, [&] {
      if (options.has("schedule"))
        schedule = read_well_schedule(options.text("schedule"), notes);
      problem.wells = parse_wells<dim>(options, schedule);
      if (!options.has("wells"))
        return;
      Wells<dim> listed = read_well_table<dim>(options.text("wells"), schedule, notes);
      problem.wells.merge(listed);
      AssertThrow(listed.empty(), ExcInput("Two wells have the name ", listed.begin()->first, "."));
    });
    for (const auto &[name, well] : problem.wells)
      if (const auto [is_rate, value] = well.control;
          !controls_vary && !is_scheduled(name, schedule) &&
          (std::isfinite(well.limits.u_min) || std::isfinite(well.limits.u_max)) &&
          !(is_rate && std::isfinite(value > 0 ? well.limits.u_max : well.limits.u_min)))
        notes.push_back(
          "Warning: the limit of the well " + name +
          " has no effect. u_min goes with a negative rate, and u_max with a positive one.");
    for (const std::string &text : notes)
      note(text);
    if (problem.transient)
      problem.transient->schedule = std::move(schedule);
  }

  template <int dim>
  void
  update_wells(const Options &now, Solver<dim> &solver)
  {
    const auto is_same = [](const WellInterval<dim> &a, const WellInterval<dim> &b) {
      return std::tie(a.from, a.to, a.radius, a.skin, a.index) ==
             std::tie(b.from, b.to, b.radius, b.skin, b.index);
    };
    for (const auto &[name, well] : parse_wells<dim>(now, solver.problem().transient->schedule))
      {
        const auto given = well.intervals(), built = solver.problem().wells.at(name).intervals();
        AssertThrow(
          std::equal(given.begin(), given.end(), built.begin(), is_same),
          ExcInput("Of the well ", name, " only the rate or u can depend on t, and its limits."));
        solver.set_well_limits(name, well.limits);
        if (!well.is_shut)
          solver.set_well_control(name, well.control);
      }
  }

#define INSTANTIATE(dim)                                             \
  template void set_up_wells(const Options &, bool, Problem<dim> &); \
  template void update_wells(const Options &, Solver<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::CLI
