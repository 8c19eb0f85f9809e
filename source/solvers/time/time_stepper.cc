#include "time_stepper.h"

#include "budget.h"
#include "initial_state.h"
#include "sdirk.h"
#include "solvers/nonlinear/overshoot.h"

namespace MFD::internal
{
  namespace
  {
    /// The data of a step are read this share of the time within its ends. So a jump at an end
    /// falls on the right side, whether it is written with < or <=, and though the time is a
    /// rounded sum of steps.
    constexpr double time_margin = 1e-12;

    TimeState
    second_past(const TimeState &start, TimeState first_stage)
    {
      for (const auto part : {&TimeState::cells, &TimeState::vertices, &TimeState::variations})
        for (std::size_t i = 0; i < (start.*part).size(); ++i)
          (first_stage.*part)[i] = Sdirk::second_past((start.*part)[i], (first_stage.*part)[i]);
      for (const double corner : start.corners)
        first_stage.corners.push_back(Sdirk::second_past(corner, 0));
      return first_stage;
    }

    bool
    has_stopped_a_well(const std::map<std::string, WellMode> &before,
                       const std::map<std::string, WellMode> &after)
    {
      return std::any_of(after.begin(), after.end(), [&](const auto &entry) {
        return entry.second == WellMode::stopped && before.at(entry.first) != WellMode::stopped;
      });
    }
  } // namespace

  template <int dim>
  TimeStepper<dim>::TimeStepper(SystemSolver<dim> &solver)
    : solver(solver)
    , events(solver.model.problem())
    , present{initial_state(solver.model.method(), solver.model.problem().transient->initial)}
  {
    find_range();
  }

  template <int dim>
  void
  TimeStepper<dim>::resume(const Solution<dim> &solution)
  {
    AssertThrow(std::isfinite(solution.time) && solution.time >= 0,
                ExcInput("A run cannot go on from the time ", solution.time, "."));
    present = {state_of(solver.model.method(), solver.dof_handler.mesh(), solution),
               solution.time,
               solution.step_memory};
    if (solution.step_memory.data.empty()) // it is no result of a time step
      present.memory.last_jump = solution.time;
    else
      present.range = {solution.allowed_range[0], solution.allowed_range[1]};
    present.budget = solution.budget;
    find_range();
    forget_guesses();
    solver.nonlinear.forget_last_stage();
    unsampled = Part::diffusion;
  }

  /// Widens the allowed range by the present u.
  template <int dim>
  void
  TimeStepper<dim>::find_range()
  {
    const Discretization<dim> &method = solver.model.method();
    for (Index c = 0; c < method.mesh.n_cells(); ++c)
      if (method.data.seals.is_active(c))
        {
          present.range.include(present.u.cells[c]);
          for (Index v = 0; method.has_vertex_values() && v < method.mesh.cell_vertices(c).size();
               ++v)
            present.range.include(present.u.vertices[method.mesh.cell_vertices(c)[v]]);
        }
  }

  template <int dim>
  Solution<dim>
  TimeStepper<dim>::advance(const double length, const DataSetter &set_data)
  {
    const double     end = end_of_step(time(), length);
    Attempt          attempt{present, set_data};
    const Wells<dim> wells = solver.model.problem().wells;
    try
      {
        const std::vector<double> cuts = events.times_within(time(), end);
        for (const double cut : cuts)
          cross(cut - attempt.time, attempt);
        cross(cuts.empty() ? length : end - attempt.time, attempt);
      }
    catch (...)
      {
        forget_guesses();
        unsampled                                   = Part::diffusion;
        solver.model.change(Part::conditions).wells = wells;
        throw;
      }
    attempt.budget.stored += global_sum(
      solver.model.method().data.stored_since(present.u, attempt.u.cells, attempt.u.variations),
      solver.dof_handler.mesh().communicator());
    Solution<dim> solution = std::move(attempt.solution);
    solution.budget        = attempt.budget;
    solution.step_memory   = attempt.memory;
    solution.time = attempt.time = end;
    present                      = std::move(static_cast<Progress &>(attempt));
    return solution;
  }

  /// Crosses an interval of this @p length, within which the data are taken to be smooth.
  template <int dim>
  void
  TimeStepper<dim>::cross(double length, Attempt &attempt)
  {
    const double start = attempt.time, end = start + length,
                 margin = std::min(time_margin * end, 0.01 * length);
    StepMemory &memory  = attempt.memory;
    attempt.middle      = start + 0.5 * length;
    set_time(start + margin, attempt);
    const DataSamples before = memory.data;
    sample(attempt);
    if (have_jumped(before, memory.data))
      memory.last_jump = start;
    if (have_jumped(before, memory.data, "well "))
      memory.last_well_jump = start;

    // Equal steps that are found as differences of times differ by this, after 1e5 of them. Taking
    // them as equal saves a new matrix.
    constexpr double rounding = 1e-11;
    if (std::abs(length - last_length) <= rounding * length)
      length = last_length;
    last_length = length;

    const unsigned int n_parts =
      length > Sdirk::longest_whole_step * (start - memory.last_jump) ? Sdirk::parts_after_jump : 1;
    for (unsigned int part = 1; part <= n_parts; ++part)
      {
        if (n_parts > 1)
          forget_guesses();
        take_step(length / n_parts, attempt);
      }
    if (n_parts > 1)
      forget_guesses();
    attempt.time = end;
    sample(attempt);
  }

  template <int dim>
  void
  TimeStepper<dim>::take_step(const double length, Attempt &attempt)
  {
    const double middle = attempt.time + Sdirk::gamma * length, end = attempt.time + length,
                 before_end = end - std::min(time_margin * end, 0.01 * length);
    const Budget budget     = attempt.budget;
    TimeStep     step{
      1 / (Sdirk::gamma * length), attempt.u, last_length, end - attempt.memory.last_well_jump};
    const auto state = [&solution = attempt.solution] {
      return TimeState{solution.values, solution.vertex_values, {}, solution.stored_variations};
    };
    // After a jump, diffusion is far smoother in the logarithm of the time since then than in the
    // time.
    const auto log_age = [&](const double time) {
      return std::log(time - attempt.memory.last_jump);
    };
    const auto guess = [&](const unsigned int stage, const double time) {
      return guesses[stage].empty() ? solver.last_dofs : guesses[stage].at(log_age(time));
    };

    // Without advection, the linear solver finds a better start in its RecycledSpace.
    const auto remember = [&](const unsigned int stage, const double time) {
      if (!solver.model.problem().advection.is_zero())
        guesses[stage].add(log_age(time), solver.last_dofs);
    };

    set_time(middle, attempt);
    step.needs_only_values = true;
    solve_stage(step, guess(0, middle), attempt);
    step.needs_only_values = leaves_out_fluxes;
    remember(0, middle);
    add_flows(solver.model, attempt.solution, (1 - Sdirk::gamma) * length, attempt.budget);

    const std::map<std::string, WellMode> first_modes = attempt.solution.well_modes;

    step.past = second_past(attempt.u, state());
    const bool overshoots =
      solver.model.needs_stand_in() &&
      would_overshoot(solver.model, attempt.u.cells, attempt.solution.values, step.past.cells);
    if (!overshoots)
      {
        set_time(before_end, attempt);
        solve_stage(step, guess(1, end), attempt);
        remember(1, end);
        add_flows(solver.model, attempt.solution, Sdirk::gamma * length, attempt.budget);
      }
    if (overshoots || has_stopped_a_well(first_modes, attempt.solution.well_modes))
      {
        // The second stage may carry u past a well's limit or a drain's level, and one that has
        // stopped cannot bring it back. Backward Euler steps do not overshoot, and these two give
        // the data the same weights.
        forget_guesses();
        attempt.budget = budget;
        step.past      = attempt.u;
        for (const auto &[share, time] :
             {std::pair(1 - Sdirk::gamma, middle), {Sdirk::gamma, before_end}})
          {
            step.rate = 1 / (share * length);
            set_time(time, attempt);
            solve_stage(step, guess(0, time), attempt);
            add_flows(solver.model, attempt.solution, share * length, attempt.budget);
            step.past = state();
          }
      }
    attempt.u    = state();
    attempt.time = end;
  }

  /// Solves with the data that were set last, from the owned degrees of freedom in @p start.
  template <int dim>
  void
  TimeStepper<dim>::solve_stage(TimeStep step, const std::vector<double> &start, Attempt &attempt)
  {
    step.peak_flow = attempt.memory.peak_flow;
    step.range     = attempt.range;
    if (solver.model.needs_stand_in())
      step.needs_only_values = false;
    solver.model.set_step(std::move(step));
    solver.update();
    const bool is_renumbered =
      solver.dof_handler.mesh().is_agglomerated() &&
      std::exchange(method_version, solver.model.method_version()) != solver.model.method_version();
    if (is_renumbered)
      {
        forget_guesses();
        solver.last_dofs.clear();
      }
    const bool has_start =
      on_any_rank(!solver.last_dofs.empty(), solver.dof_handler.mesh().communicator());

    Solution<dim>   &solution    = attempt.solution;
    const double     uncertainty = solution.flow_uncertainty;
    const Statistics cost        = std::exchange(solution, {}).statistics;
    solution                     = solver.solve(has_start ? &start : nullptr);
    solution.statistics += cost;
    for (const auto &[name, mode] : solution.well_modes)
      if (mode == WellMode::stopped)
        stopped_wells.insert(name);
    solution.flow_uncertainty = std::max(solution.flow_uncertainty, uncertainty);
    attempt.memory.peak_flow  = std::max(attempt.memory.peak_flow, solver.last_flow);
    attempt.range             = {solution.allowed_range[0], solution.allowed_range[1]};
  }

  /// Gives the model the data of a @p time.
  template <int dim>
  void
  TimeStepper<dim>::set_time(const double time, const Attempt &attempt)
  {
    collectively(solver.dof_handler.mesh().communicator(), [&] {
      if (attempt.set_data)
        attempt.set_data(time);
    });
    events.apply(attempt.middle, solver.model);
    unsampled = std::max(unsampled, solver.model.unread_part());
  }

  template <int dim>
  void
  TimeStepper<dim>::sample(Progress &progress)
  {
    // Data that depend on u are compared at one u, so that only a change of the data is a jump.
    sample_data(solver.model,
                solver.model.needs_stand_in() ? Part::diffusion : unsampled,
                progress.u.cells,
                progress.memory.data);
    unsampled = Part::none;
  }

  template <int dim>
  void
  TimeStepper<dim>::forget_guesses()
  {
    for (Extrapolation &stage : guesses)
      stage.clear();
  }

  template class TimeStepper<2>;
  template class TimeStepper<3>;
} // namespace MFD::internal
