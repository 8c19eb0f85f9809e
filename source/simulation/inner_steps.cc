#include "inner_steps.h"

#include "solvers/time/run_totals.h"
#include "solvers/time/sdirk.h"

namespace MFD::internal
{
  namespace
  {
    /// After a change, steps up to this share of the time since then keep each mode within 0.5% of
    /// its first amplitude.
    constexpr double longest_share_of_age = 0.5;

    /// A step in which a well switches is taken again in this many parts, and so again is the part
    /// with the switch.
    constexpr unsigned int parts_at_switch = 4, most_repeats = 2;
  } // namespace

  void
  InnerSteps::set_problem(const Mesh<3>     &mesh,
                          const Problem<3>  &problem,
                          const Settings<3> &settings)
  {
    stepper.emplace(solver.emplace(mesh, problem, Method::mixed, settings)).leaves_out_fluxes =
      true;
    if (solution.time == 0)
      return;
    solution.step_memory.last_jump = solution.step_memory.last_well_jump = solution.time;
    stepper->resume(solution);
  }

  void
  InnerSteps::advance(const double end, const bool follows_jump)
  {
    const double start = stepper->time(), length = end - start;
    stepper->stopped_wells.clear();
    if (follows_jump)
      last_jump = last_change = start;
    // The solver itself divides a step that is long beside the time since the jump.
    const double needed =
      length > Sdirk::longest_whole_step * (start - last_jump) ?
        1 :
        std::ceil(0.999 * length / (longest_share_of_age * (start - last_change)));
    const auto n_parts = unsigned(std::min<double>(needed, Sdirk::parts_after_jump));
    for (unsigned int part = 1; part <= n_parts; ++part)
      cross(length / n_parts, 0, part == n_parts);
    solution.time = end;
  }

  void
  InnerSteps::cross(const double length, const unsigned int depth, const bool is_last)
  {
    const double start        = stepper->time();
    Solution<3>  next         = stepper->advance(length, {});
    const bool   has_switched = start > last_jump && next.well_modes != solution.well_modes;
    if (has_switched && depth < most_repeats)
      {
        solution.statistics += next.statistics;
        stepper->resume(solution);
        for (unsigned int part = 1; part <= parts_at_switch; ++part)
          cross(length / parts_at_switch, depth + 1, is_last && part == parts_at_switch);
        return;
      }
    if (has_switched)
      last_change = start;
    RunTotals(solution).add_to(next, is_last);
    solution = std::move(next);
  }
} // namespace MFD::internal
