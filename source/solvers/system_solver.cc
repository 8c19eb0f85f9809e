#include "system_solver.h"

#include <iomanip>

#include "base/huge_pages.h"
#include "checks.h"

namespace MFD::internal
{
  template <int dim>
  SystemSolver<dim>::SystemSolver(const Mesh<dim>     &mesh,
                                  const Problem<dim>  &problem,
                                  const Method         method,
                                  const Settings<dim> &settings)
    : method(method)
    , dof_handler(mesh, settings.degree)
    , model(number_unknowns(problem, settings), problem, settings)
    , system(model)
    , nonlinear(model, [this](const Solution<dim> *const start) {
      update_linear(); // which may change the unknowns
      const std::vector<double> dofs = start != nullptr ? dofs_of(*start) : std::vector<double>();
      return solve_linear(start != nullptr ? &dofs : nullptr, false);
    })
  {
    copy_method_dofs();
    statistics.assembly_seconds = stopwatch.lap();
  }

  template <int dim>
  const DoFHandler<dim> &
  SystemSolver<dim>::number_unknowns(const Problem<dim> &problem, const Settings<dim> &settings)
  {
    require_mpi();
    const Space space = space_of(method);
    check_task(dof_handler.mesh(), problem, method, settings);
    dof_handler.distribute_dofs(space, settings.flatness);
    statistics.setup_seconds = stopwatch.lap();
    return dof_handler;
  }

  template <int dim>
  void
  SystemSolver<dim>::copy_method_dofs()
  {
    if (dof_handler.mesh().is_agglomerated() &&
        std::exchange(copied_version, model.method_version()) != model.method_version())
      method_dofs = model.method().dof_handler;
  }

  template <int dim>
  void
  SystemSolver<dim>::update()
  {
    if (!model.needs_stand_in())
      update_linear();
  }

  template <int dim>
  void
  SystemSolver<dim>::update_linear()
  {
    dof_handler.check_dofs();
    stopwatch.lap();
    model.update();
    copy_method_dofs();
    statistics.assembly_seconds += stopwatch.lap();
    system.update(statistics);
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::solve(const std::vector<double> *const start, const bool is_last)
  {
    dof_handler.check_dofs();
    return model.needs_stand_in() ? nonlinear.solve(nullptr) : solve_linear(start, is_last);
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::solve_from(const Solution<dim> &start)
  {
    if (model.needs_stand_in())
      return nonlinear.solve(&start);
    update_linear(); // new data may change the unknowns
    const std::vector<double> dofs = dofs_of(start);
    return solve_linear(&dofs, false);
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::solve_linear(const std::vector<double> *const start, const bool is_last)
  {
    for (;;)
      {
        Solution<dim> solution = solve_once(start, is_last);
        if (!model.revise(solution))
          return solution;
        statistics += solution.statistics;
      }
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::solve_once(const std::vector<double> *const start, const bool is_last)
  {
    update_linear();
    last_result.reset();
    auto result                    = system.solve(start, statistics);
    const auto &[u, flows, defect] = result;
    if (is_last)
      system.clear();
    if (model.problem().transient)
      last_dofs = large_copy(u.high);

    // Up to this share of the flow, what passes a seal is reported as uncertainty.
    constexpr double most_leakage = 0.1;
    const double     leakage =
      model.method().flow_through_seals(u, model.fixed(), flows, model.pieces().labels());
    AssertThrow(
      leakage <= most_leakage * defect.flow,
      ExcNotApplicable("The ",
                       to_string(method),
                       " method cannot honor a seal that has no thickness: ",
                       std::setprecision(2),
                       100 * leakage / defect.flow,
                       "% of the flow would pass through the vertices that its two sides share. "
                       "Use the mixed method."));

    Solution<dim> solution    = model.recover(u, flows);
    solution.statistics       = std::exchange(statistics += solution.statistics, {});
    const double lost         = leakage + model.method().mass_lost_in_recovery(solution);
    solution.flow_uncertainty = defect.flow_uncertainty() + (lost > 0 ? lost / defect.flow : 0);
    last_flow                 = model.conclude(flows, solution);
    const AllowedRange range  = model.allowed_range();
    solution.allowed_range    = {range.low, range.high};
    solution.overshoot        = range.overshoot_of(value_range(model.method().mesh, solution));
    if (model.method().data.step.needs_only_values)
      last_result.emplace(std::move(result));
    return solution;
  }

  template <int dim>
  void
  SystemSolver<dim>::complete(Solution<dim> &solution)
  {
    if (!last_result)
      return;
    Solution<dim> whole = model.recover_wholly(last_result->u, last_result->flows);
    last_result.reset();
    solution.gradients   = std::move(whole.gradients);
    solution.fluxes      = std::move(whole.fluxes);
    solution.face_fluxes = std::move(whole.face_fluxes);
  }

  template <int dim>
  std::vector<double>
  SystemSolver<dim>::dofs_of(const Solution<dim> &solution) const
  {
    Vector values;
    set_to_zero(values, unknowns().partitioner());
    AssertThrow(!on_any_rank(!model.method().copy_values(solution, values),
                             dof_handler.mesh().communicator()),
                ExcInput("The start is no solution by the ",
                         to_string(method),
                         " method with these settings."));
    return large_copy(values);
  }

  template class SystemSolver<2>;
  template class SystemSolver<3>;
} // namespace MFD::internal
