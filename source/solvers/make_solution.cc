#include "make_solution.h"

#include <mfdeal/solvers/solver.h>

#include "checks.h"
#include "solvers/residual/constrained_operator.h"

namespace MFD::internal
{
  template <int dim>
  Solution<dim>
  solution_of(const Model<dim> &model, const std::vector<double> &owned_values)
  {
    // Only the rows at the boundary are needed, for its flows.
    const CellBalance<dim> cells(
      model.method(), model.fixed(), model.term_matrix().blocks, std::nullopt);
    ConstrainedOperator<dim> equations(model, cells);
    Potential                u(model.method().dof_handler.partitioner());
    u.add(owned_values.data());
    Vector residual;
    equations.evaluate(u, nullptr, {}, residual);
    Solution<dim> solution = model.recover(u, equations.flows);
    solution.statistics    = {};
    model.conclude(equations.flows, solution);
    return model.method().present(std::move(solution));
  }

  template <int dim>
  Solution<dim>
  solution_from(const DoFHandler<dim>     &dof_handler,
                const std::vector<double> &owned_values,
                const Problem<dim>        &problem,
                const Settings<dim>       &settings)
  {
    const Mesh<dim> &mesh = dof_handler.mesh();
    AssertThrow(dof_handler.space() == Space::nodes || dof_handler.space() == Space::faces,
                ExcInput("A Solution is made from values on Space::nodes or Space::faces."));
    AssertThrow(problem.wells.empty() && !problem.transient,
                ExcNotApplicable("Wells and time steps need a Solver, and not make_solution()."));
    AssertThrow(!problem.is_nonlinear(),
                ExcNotApplicable("Data that depend on u need a Solver, and not make_solution()."));
    Settings<dim> with_mean    = settings; // the values are those of the handler's own basis
    with_mean.agglomerate_rock = AgglomerateRock::mean;
    with_mean.degree           = dof_handler.degree();
    check_task(mesh,
               problem,
               dof_handler.space() == Space::nodes ? Method::nodal : Method::mixed,
               with_mean);
    Model<dim> model(dof_handler, problem, with_mean, Model<dim>::FreeLevels::given);
    model.update();

    return solution_of(model, owned_values);
  }

  template Solution<2>
  solution_of(const Model<2> &, const std::vector<double> &);
  template Solution<3>
  solution_of(const Model<3> &, const std::vector<double> &);
  template Solution<2>
  solution_from(const DoFHandler<2> &,
                const std::vector<double> &,
                const Problem<2> &,
                const Settings<2> &);
  template Solution<3>
  solution_from(const DoFHandler<3> &,
                const std::vector<double> &,
                const Problem<3> &,
                const Settings<3> &);
} // namespace MFD::internal
