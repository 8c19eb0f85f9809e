#include <mfdeal/solvers/solver.h>

#include "checks.h"
#include "dofs/local_dofs.h"
#include "solvers/methods/discretization.h"
#include "solvers/residual/constrained_operator.h"
#include "solvers/terms/terms.h"

namespace MFD::internal
{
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
    check_task(
      mesh, problem, dof_handler.space() == Space::nodes ? Method::nodal : Method::mixed, settings);
    CellData<dim> data(mesh, problem);
    const auto discretization = Discretization<dim>::create({dof_handler, problem, data, settings});
    const FloatingPieces<dim> none(mesh, false); // the level of u is the caller's
    data.read_source(problem.source, discretization->needs_source_moments(), {});
    const FixedValues fixed = discretization->read_fixed_values();
    const Terms<dim>  terms = all_terms(*discretization, none);
    TermMatrix        matrix;
    for (const auto &term : terms)
      {
        term->update(*discretization, fixed);
        term->add_to_matrix(matrix);
      }
    const CellBalance<dim>   cells(*discretization, fixed, matrix.blocks, std::nullopt);
    ConstrainedOperator<dim> balance(cells, terms, matrix, fixed, *discretization);

    Potential u(dof_handler.partitioner());
    u.add(owned_values.data());
    Vector residual;
    balance.evaluate(u, nullptr, {}, residual);
    Solution<dim> solution               = discretization->recover(u, balance.flows);
    solution.statuses                    = data.seals.statuses();
    solution.exclusions.n_inactive_cells = data.seals.count(CellStatus::inactive);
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
