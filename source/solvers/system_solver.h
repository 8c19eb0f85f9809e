#pragma once

#include "base/stopwatch.h"
#include "linear_system.h"
#include "solvers/nonlinear/nonlinear_solver.h"

namespace MFD::internal
{
  /// Solves a steady problem, or one time step: it brings the Model and its LinearSystem up to
  /// date, and makes the Solution. Everything is collective.
  template <int dim>
  class SystemSolver
  {
    /// The work since the last solve.
    Statistics statistics;
    Stopwatch  stopwatch;

    /// On agglomerates, a copy of the method's DoFHandler, and the Model::method_version() of it.
    std::optional<DoFHandler<dim>> method_dofs;
    unsigned int                   copied_version = 0;

    void
    copy_method_dofs();

    void
    update_linear();

    /// Solves what the method reads, until its terms agree with the result.
    Solution<dim>
    solve_linear(const std::vector<double> *start, bool is_last);

    Solution<dim>
    solve_once(const std::vector<double> *start, bool is_last);

    const DoFHandler<dim> &
    number_unknowns(const Problem<dim> &problem, const Settings<dim> &settings);

  public:
    /// Checks the task, numbers the unknowns, and reads the coefficients and the wells.
    SystemSolver(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 Method               method,
                 const Settings<dim> &settings);

    /// Reads what has changed, and builds what is out of date. Where the data depend on u, that is
    /// left to the solve.
    void
    update();

    /// Solves from the owned degrees of freedom in @p start, unless that is null. If this @p
    /// is_last solve, the matrix makes room for the solution, which is on the method's cells.
    Solution<dim>
    solve(const std::vector<double> *start, bool is_last = false);

    /// Solves a steady problem from an earlier solution.
    Solution<dim>
    solve_from(const Solution<dim> &start);

    /// Adds the gradients and the fluxes to the @p solution of the last solve in time, if that had
    /// TimeStep::needs_only_values.
    void
    complete(Solution<dim> &solution);

    /// The unknowns of the last update. The reference stays valid when a new method changes them.
    const DoFHandler<dim> &
    unknowns() const
    {
      return method_dofs ? *method_dofs : dof_handler;
    }

    /// The owned degrees of freedom of an earlier @p solution, as of the last update.
    std::vector<double>
    dofs_of(const Solution<dim> &solution) const;

    const Method         method;
    DoFHandler<dim>      dof_handler;
    Model<dim>           model;
    LinearSystem<dim>    system;
    NonlinearSolver<dim> nonlinear;

    /// The flow through the model in the last solve.
    double last_flow = 0;

    /// In time, the owned degrees of freedom of the last solve.
    std::vector<double> last_dofs;

  private:
    /// Of the last solve, if it can be completed.
    std::optional<typename LinearSystem<dim>::Result> last_result;
  };
} // namespace MFD::internal
