#include <mfdeal/solvers/multiscale_condensation.h>

#include "dofs/local_dofs.h"
#include "solvers/checks.h"
#include "solvers/make_solution.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  struct MultiscaleCondensation<dim>::Implementation
  {
    Implementation(const Mesh<dim> &mesh, const Problem<dim> &problem, Settings<dim> settings)
      : agglomerates(mesh)
    {
      AssertThrow(mesh.is_agglomerated(), ExcInput("A MultiscaleCondensation needs agglomerates."));
      AssertThrow(
        problem.wells.empty() && problem.connections.empty() && !problem.transient,
        ExcNotApplicable(
          "Wells, connections and time steps need a Solver, and not a MultiscaleCondensation."));
      require_mpi();
      AssertThrow(settings.degree == 1, ExcNotApplicable("Multiscale agglomerates need degree 1."));
      check_task(mesh, problem, Method::mixed, settings);
      agglomerates.distribute_dofs(Space::faces, settings.flatness);
      settings.agglomerate_rock = AgglomerateRock::multiscale;
      model.emplace(agglomerates, problem, std::move(settings), Model<dim>::FreeLevels::given);
      model->update();

      const Discretization<dim> &method = model->method();
      const Potential            zero(method.dof_handler.partitioner());
      std::vector<TermOutflow>   outflows;
      for (const auto &term : model->terms())
        term->add_outflows(zero, outflows);
      for (const TermOutflow &outflow : outflows)
        outflows_at_zero.emplace(method.element_of(outflow.cell), outflow);
    }

    DoFHandler<dim>           agglomerates;
    std::optional<Model<dim>> model;

    /// By element, what the Neumann and Robin faces take out where u is 0.
    std::multimap<Index, TermOutflow> outflows_at_zero;
  };

  template <int dim>
  MultiscaleCondensation<dim>::MultiscaleCondensation(const Mesh<dim>     &mesh,
                                                      const Problem<dim>  &problem,
                                                      const Settings<dim> &settings)
    : implementation(new Implementation(mesh, problem, settings),
                     [](Implementation *own) { delete own; })
  {
  }

  template <int dim>
  const DoFHandler<dim> &
  MultiscaleCondensation<dim>::dof_handler() const
  {
    implementation->agglomerates.check_dofs();
    return implementation->model->method().dof_handler;
  }

  template <int dim>
  void
  MultiscaleCondensation<dim>::set_source(const ScalarCoefficient<dim> &source)
  {
    implementation->agglomerates.check_dofs();
    implementation->model->change(Model<dim>::Part::source).source = source;
    implementation->model->update();
  }

  template <int dim>
  void
  MultiscaleCondensation<dim>::constrain(dealii::AffineConstraints<double> &constraints) const
  {
    for (const auto &[local, value] : implementation->model->fixed().values)
      if (const DoFIndex dof = dof_handler().partitioner()->local_to_global(local);
          !constraints.is_constrained(dof))
        {
          constraints.add_line(dof);
          constraints.set_inhomogeneity(dof, value);
        }
  }

  template <int dim>
  void
  MultiscaleCondensation<dim>::cell_system(const DoFCellAccessor<dim> &cell,
                                           FullMatrix<double>         &matrix,
                                           dealii::Vector<double>     &rhs) const
  {
    AssertThrow(&cell.dof_handler() == &dof_handler(),
                ExcInput("The cell is not one of MultiscaleCondensation::dof_handler()."));
    std::vector<Index> dofs;
    get_local_dofs(dof_handler(), cell.index(), dofs);
    matrix.reinit(dofs.size(), dofs.size());
    rhs.reinit(dofs.size());
    implementation->model->worker()(cell, matrix, rhs);
    for (auto [entry, end] = implementation->outflows_at_zero.equal_range(cell.index());
         entry != end;
         ++entry)
      rhs[position(dofs, entry->second.dof)] -= entry->second.flow;
  }

  template <int dim>
  Solution<dim>
  MultiscaleCondensation<dim>::solution_from(const std::vector<double> &owned_values) const
  {
    return solution_of(*implementation->model, owned_values);
  }

  template class MultiscaleCondensation<2>;
  template class MultiscaleCondensation<3>;
} // namespace MFD
