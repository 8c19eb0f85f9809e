#include <mfdeal/solvers/solver.h>

#include "checks.h"
#include "dofs/local_dofs.h"
#include "solvers/methods/discretization.h"
#include "solvers/residual/balance.h"
#include "solvers/terms/read_boundary.h"

namespace MFD::internal
{
  template <int dim>
  Solution<dim>
  solution_from(const DoFHandler<dim>     &dof_handler,
                const std::vector<double> &owned_values,
                const Problem<dim>        &problem,
                const Settings<dim>       &settings)
  {
    using Part            = typename Discretization<dim>::Part;
    const Mesh<dim> &mesh = dof_handler.mesh();
    AssertThrow(dof_handler.space() == Space::nodes || dof_handler.space() == Space::faces,
                ExcInput("A Solution is made from values on Space::nodes or Space::faces."));
    AssertThrow(problem.wells.empty() && !problem.transient,
                ExcNotApplicable("Wells and time steps need a Solver, and not make_solution()."));
    check_task(
      mesh, problem, dof_handler.space() == Space::nodes ? Method::nodal : Method::mixed, settings);
    CellData<dim> data(mesh, problem);
    const auto discretization = Discretization<dim>::create({dof_handler, problem, data, settings});
    const FloatingPieces<dim> none(mesh, false); // the level of u is the caller's
    data.read_source(problem.source, discretization->needs_source_moments(), {});
    const BoundaryData boundary = read_boundary(*discretization, none);

    const Rim<dim> rim(dof_handler, boundary, discretization->jumps);
    RimTerms       terms = rim.collect(discretization->worker(Part::system), true);
    Balance        balance(dof_handler.partitioner(),
                    constant_function(dof_handler),
                    boundary,
                    rim.is_on_rim,
                    std::move(terms.couplings));
    balance.jumps = std::move(terms.jumps);
    balance.set_rim_rows(terms.loads, balance.load);
    if (!problem.reaction.is_zero())
      balance.set_rim_rows(rim.collect(discretization->worker(Part::absorption), false).loads,
                           balance.sinks);

    Potential u(dof_handler.partitioner());
    u.add(owned_values.data());
    Vector residual;
    balance.evaluate(u, nullptr, {}, residual);
    Solution<dim> solution               = discretization->recover(u, balance.flows);
    solution.statuses                    = data.seals.statuses();
    solution.exclusions.n_inactive_cells = GlobalIndex(global_sum(
      std::count(solution.statuses.begin(), solution.statuses.end(), CellStatus::inactive),
      mesh.communicator()));
    conclude<dim>(
      mesh,
      balance.flows.gross_outer,
      [&](const Index c) { return mesh.measure(c) * data.source[c]; },
      solution);
    return solution;
  }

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
