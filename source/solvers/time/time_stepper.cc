#include "time_stepper.h"

#include "initial_state.h"

namespace MFD::internal
{
  template <int dim>
  TimeStepper<dim>::TimeStepper(SystemSolver<dim> &solver)
    : solver(solver)
    , history(initial_state(solver.model.method()))
  {
    const Discretization<dim> &method = solver.model.method();
    for (Index c = 0; c < method.mesh.n_cells(); ++c)
      if (method.data.seals.is_active(c))
        {
          range.include(history.state().cells[c]);
          for (Index v = 0; method.has_vertex_values() && v < method.mesh.cell_vertices(c).size();
               ++v)
            range.include(history.state().vertices[method.mesh.cell_vertices(c)[v]]);
        }
  }

  template <int dim>
  Solution<dim>
  TimeStepper<dim>::advance(double length, const DataSetter &set_data)
  {
    AssertThrow(
      std::isfinite(length + 1 / length) && time() + length > time(),
      ExcInput("A time step must be positive, and not lost in rounding beside the time, but it is ",
               length,
               "."));
    length = history.snapped(length);
    Start start;
    if (history.has_dofs())
      start = history.guess(length);
    Solution<dim> solution = history.can_step(length) ?
                               take(time() + length, history.step(length), set_data, start) :
                               start_up(length, set_data, start);
    history.accept(length, {solution.values, solution.vertex_values}, solver.last_dofs);
    solution.time = time();
    return solution;
  }

  /// Solves one implicit @p step, with the data of its @p end.
  template <int dim>
  Solution<dim>
  TimeStepper<dim>::take(const double      end,
                         TimeStep          step,
                         const DataSetter &set_data,
                         const Start      &start)
  {
    collectively(solver.dof_handler.mesh().communicator(), [&] {
      if (set_data)
        set_data(end);
    });
    step.peak_flow = peak_flow;
    step.range     = range;
    solver.model.set_step(std::move(step));
    solver.update();
    const bool is_renumbered =
      solver.dof_handler.mesh().is_agglomerated() &&
      std::exchange(method_version, solver.model.method_version()) != solver.model.method_version();
    if (is_renumbered)
      history.forget_dofs();
    Solution<dim> solution = solver.solve(start && !is_renumbered ? &*start : nullptr);
    peak_flow              = std::max(peak_flow, solver.last_flow);
    range                  = {solution.allowed_range[0], solution.allowed_range[1]};
    return solution;
  }

  /// Takes a step that has no usable past in a few parts, by the backward Euler method, which damps
  /// an abrupt start.
  template <int dim>
  Solution<dim>
  TimeStepper<dim>::start_up(const double length, const DataSetter &set_data, Start start)
  {
    // The first-order error falls with the number of parts, and each costs a solve.
    constexpr unsigned int n_parts = 4;
    Solution<dim>          solution;
    for (unsigned int part = 1; part <= n_parts; ++part)
      {
        if (part > 1)
          start = solver.last_dofs;
        const Statistics earlier = solution.statistics;
        const TimeStep   step{n_parts / length,
                            part == 1 ? history.state() :
                                          TimeState{solution.values, solution.vertex_values}};
        solution = take(time() + length * part / n_parts, step, set_data, start);
        solution.statistics += earlier;
      }
    return solution;
  }

  template class TimeStepper<2>;
  template class TimeStepper<3>;
} // namespace MFD::internal
