#include <mfdeal/lac/multigrid.h>
#include <mfdeal/solvers/solver.h>

#include <iomanip>

#include "base/huge_pages.h"
#include "base/stopwatch.h"
#include "checks.h"
#include "discretization.h"
#include "dofs/local_dofs.h"
#include "iterate.h"
#include "lac/thin_cell_cycles.h"
#include "lac/trilinos.h"
#include "leaks.h"
#include "levels.h"
#include "vertex_methods.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  class Solver<dim>::Implementation
  {
    using Part = typename Discretization<dim>::Part;

  public:
    Implementation(const Mesh<dim> &mesh,
                   Problem<dim>     equation,
                   const Method     method,
                   Settings<dim>    choices)
      : problem(std::move(equation))
      , dof_handler(mesh)
      , method(method)
      , settings(std::move(choices))
      , floating(mesh, method == Method::nodal)
    {
      require_mpi();
      AssertThrow(method == Method::nodal || method == Method::mixed,
                  ExcNotApplicable("A Solver runs the nodal or the mixed method: for ",
                                   to_string(method),
                                   " call MFD::solve()."));
      check_task(mesh, problem, method, settings);
      dof_handler.distribute_dofs(method == Method::nodal ? Space::nodes : Space::faces,
                                  settings.flatness);
      statistics.setup_seconds = stopwatch.lap();
      discretization           = Discretization<dim>::create(dof_handler, problem, settings);
      read_data();
    }

    /// If this @p is_last solve, the matrix makes room for the solution.
    Solution<dim>
    solve(const Solution<dim> *const start, const bool is_last)
    {
      dof_handler.check_dofs();
      const Mesh<dim> &mesh = dof_handler.mesh();
      stopwatch.lap();
      if (has_new_source || has_new_conditions || !system)
        read_data();

      Potential         u(dof_handler.partitioner());
      const Convergence state           = iterate(start, u);
      statistics.unknowns               = dof_handler.n_dofs() - system->n_fixed;
      statistics.matrix_entries         = system->n_entries - system->n_fixed;
      statistics.iterations             = state.iterations;
      statistics.residual               = state.residual;
      statistics.preconditioner_seconds = system->linear_solver.take_preconditioner_seconds();
      statistics.solve_seconds += stopwatch.lap();
      const double        leak  = method == Method::nodal && discretization->seals.exist() ?
                                    leaking_share(u, state.defect.flow) :
                                    0;
      const BoundaryFlows flows = std::move(system->balance.flows);
      if (is_last)
        {
          system.reset();
          matrix.clear();
        }

      Solution<dim> solution = discretization->recover(u, boundary, flows);
      if (method == Method::mixed)
        statistics.solve_seconds += stopwatch.lap();
      floating.remove_means(solution,
                            method == Method::mixed ? &dof_handler.face_modes() : nullptr);
      solution.statuses         = discretization->seals.statuses();
      solution.exclusions       = floating.exclusions;
      solution.statistics       = std::exchange(statistics, {});
      solution.flow_uncertainty = state.defect.flow_uncertainty() + leak;
      conclude<dim>(
        mesh,
        flows.gross,
        [&](const Index c) { return mesh.measure(c) * discretization->source[c]; },
        solution);
      return solution;
    }

    Problem<dim>                      problem;
    DoFHandler<dim>                   dof_handler;
    dealii::AffineConstraints<double> constraints;
    Matrix                            matrix;
    bool                              has_new_source = true, has_new_conditions = true;

  private:
    /// What stays as long as the matrix does.
    struct System
    {
      Balance            balance;
      ConservativeMatrix differences;
      LinearSolver       linear_solver;
      GlobalIndex        n_fixed, n_entries;
    };

    /// Brings everything up to date with the problem. After an exception it starts over.
    void
    read_data()
    {
      const bool was_floating = floating.exist();
      has_new_conditions      = true;
      floating.update(problem, discretization->seals);
      if (on_any_rank(discretization->seals.statuses() != statuses,
                      dof_handler.mesh().communicator()))
        {
          system.reset();
          statuses       = discretization->seals.statuses();
          has_new_source = true;
        }
      has_new_source = has_new_source || was_floating || floating.exist();
      if (has_new_source)
        discretization->read_source(floating);
      BoundaryData new_boundary = discretization->read_boundary(floating);
      if (on_any_rank(!new_boundary.has_matrix_of(boundary), dof_handler.mesh().communicator()) ||
          has_jumps != discretization->jumps.exist())
        system.reset();
      boundary = std::move(new_boundary);

      if (!system)
        build_system();
      else
        update_right_hand_side();
      for (const auto &[dof, value] : boundary.fixed_values)
        constraints.set_inhomogeneity(dof_handler.partitioner()->local_to_global(dof), value);
      has_new_source = has_new_conditions = false;
      statistics.assembly_seconds += stopwatch.lap();
    }

    void
    update_right_hand_side()
    {
      if (has_new_source)
        system->balance.load = problem.source.is_zero() && !floating.exist() ?
                                 std::vector<double>() :
                                 sum_of(Part::load);
      if (has_jumps)
        system->balance.jumps = Rim<dim>(dof_handler, boundary, discretization->jumps)
                                  .collect(discretization->worker(Part::system), true)
                                  .jumps;
    }

    /// The part of the @p flow that passes seals through shared vertices. Throws if it is large.
    double
    leaking_share(const Potential &u, const double flow) const
    {
      const double leak =
        flow_between_pieces(dof_handler, *discretization, boundary, floating.labels(), u);
      AssertThrow(
        leak <= 0.1 * flow,
        ExcNotApplicable("The nodal method cannot honor a seal that has no thickness: ",
                         std::setprecision(2),
                         100 * leak / flow,
                         "% of the flow would pass through the vertices that its two sides share. "
                         "Use the mixed method."));
      return leak > 0 ? leak / flow : 0;
    }

    /// The owned rows of the right-hand side that is this @p part, without constraints.
    std::vector<double>
    sum_of(const Part part) const
    {
      dealii::TrilinosWrappers::MPI::Vector sums;
      assemble(
        dof_handler, dealii::AffineConstraints<double>(), discretization->worker(part), sums);
      return large_copy(sums);
    }

    /// Assembles with the Dirichlet values set to zero, so that the right-hand side is the load
    /// alone.
    std::vector<double>
    assemble_matrix()
    {
      constraints.clear();
      constraints.reinit(dof_handler.locally_relevant_dofs());
      for (const auto &[dof, value] : boundary.fixed_values)
        constraints.add_line(dof_handler.partitioner()->local_to_global(dof));
      constraints.close();

      const auto worker =
        [this, cell_worker = discretization->worker(Part::system), dofs = std::vector<Index>()](
          const auto &cell, auto &local, auto &rhs) mutable {
          cell_worker(cell, local, rhs);
          auto term =
            std::partition_point(boundary.terms.begin(),
                                 boundary.terms.end(),
                                 [&](const FaceTerm &other) { return other.cell < cell.index(); });
          for (; term != boundary.terms.end() && term->cell == cell.index(); ++term)
            {
              get_local_dofs(dof_handler, cell.index(), dofs);
              for (Index i = 0; i < term->transfer.m(); ++i)
                for (Index j = 0; j < term->transfer.n(); ++j)
                  local(position(dofs, term->dofs[i]), position(dofs, term->dofs[j])) +=
                    term->transfer(i, j);
            }
        };
      dealii::TrilinosWrappers::MPI::Vector load;
      assemble(dof_handler, constraints, worker, matrix, load);
      return large_copy(load);
    }

    void
    build_system()
    {
      MPI_Comm            communicator = dof_handler.mesh().communicator();
      std::vector<double> load         = assemble_matrix();
      Rim<dim>            rim(dof_handler, boundary, discretization->jumps);
      RimTerms            rim_terms = rim.collect(discretization->worker(Part::system), true);
      Balance             balance(dof_handler.partitioner(),
                      constant_function(dof_handler),
                      boundary,
                      rim.is_on_rim,
                      std::move(rim_terms.couplings));
      balance.set_rim_rows(rim_terms.loads, load);
      balance.load  = std::move(load);
      balance.jumps = std::move(rim_terms.jumps);
      has_jumps     = discretization->jumps.exist();
      if (!problem.reaction.is_zero())
        balance.sinks = sum_of(Part::sinks);
      const SparseRows   rows = rows_of(matrix);
      ConservativeMatrix differences(rows, balance.one, balance.leak());
      const double       n_fixed =
        std::accumulate(boundary.is_fixed.begin(), boundary.is_fixed.begin() + rows.n_rows, 0.);
      statistics.assembly_seconds += stopwatch.lap();

      LinearSolver linear_solver(
        rows, preconditioners(rows, contains(balance.one, 0)), settings.solver);
      system.emplace(System{std::move(balance),
                            std::move(differences),
                            std::move(linear_solver),
                            GlobalIndex(global_sum(n_fixed, communicator)),
                            GlobalIndex(global_sum(rows.offsets[rows.n_rows], communicator))});
      statistics.solve_seconds += stopwatch.lap();
    }

    LinearSolver::Choices
    preconditioners(const SparseRows &rows, const bool has_warped_faces) const
    {
      const CellDiffusion<dim> diffusion = [this](const CellAccessor<dim> &cell) {
        return discretization->data.diffusion[cell.index()];
      };
      const auto build_multigrid = [this, diffusion, n = std::size_t(rows.n_rows)]() -> LinearMap {
        const auto multigrid = std::make_shared<PreconditionMultigrid>();
        multigrid->initialize(dof_handler, matrix, diffusion);
        return [multigrid, n](const double *rhs, double *result) {
          ArrayView<double> target(result, n);
          multigrid->vmult(target, ArrayView<const double>(rhs, n));
        };
      };
      LinearSolver::Choices choices{character(dof_handler.mesh(), problem), dim, build_multigrid};
      if (on_any_rank(has_warped_faces, rows.communicator()))
        if (const Anisotropy anisotropy = Anisotropy::of(dof_handler.mesh(), diffusion);
            anisotropy.is_thin && anisotropy.is_layered)
          choices.reduced_factorization = [this, rows, diffusion] {
            return reduced_factorization(dof_handler, rows, diffusion);
          };
      return choices;
    }

    /// A label of its piece for each local number, or nothing if the pieces were not needed.
    std::vector<GlobalIndex>
    pieces_of_dofs() const
    {
      std::vector<GlobalIndex> labels(floating.labels().empty() ? 0 : n_local_dofs(dof_handler));
      std::vector<Index>       dofs;
      for (Index c = 0; c < floating.labels().size(); ++c)
        if (discretization->seals.is_active(c))
          {
            get_local_dofs(dof_handler, c, dofs);
            for (const Index dof : dofs)
              labels[dof] = floating.labels()[c];
          }
      return labels;
    }

    Convergence
    iterate(const Solution<dim> *const start, Potential &u)
    {
      set_levels(system->balance, boundary, pieces_of_dofs(), u);
      Vector                earlier;
      std::function<void()> move_to_start;
      if (start != nullptr)
        {
          check_solution(dof_handler.mesh(), *start);
          set_to_zero(earlier, dof_handler.partitioner());
          AssertThrow(!on_any_rank(!discretization->copy_values(*start, earlier),
                                   dof_handler.mesh().communicator()),
                      ExcInput("The start is no solution by the ",
                               to_string(method),
                               " method with these settings."));
          move_to_start = [&] {
            u.high.swap(earlier);
            earlier.reinit(0);
            fit_start(system->balance, boundary, pieces_of_dofs(), u);
          };
        }
      Iterate equations(u,
                        system->balance,
                        system->differences,
                        system->linear_solver.inverse_diagonal(),
                        move_to_start);
      return system->linear_solver.solve(equations);
    }

    Stopwatch                            stopwatch;
    Statistics                           statistics;
    Method                               method;
    Settings<dim>                        settings;
    FloatingPieces<dim>                  floating;
    std::unique_ptr<Discretization<dim>> discretization;
    BoundaryData                         boundary;
    std::vector<CellStatus>              statuses;          ///< with which the system was built
    bool                                 has_jumps = false; ///< and so a rim beside them
    std::optional<System>                system;
  };

  template <int dim>
  Solver<dim>::Solver(const Mesh<dim>     &mesh,
                      const Problem<dim>  &problem,
                      const Method         method,
                      const Settings<dim> &settings)
    : implementation(std::make_unique<Implementation>(mesh, problem, method, settings))
  {
  }

  template <int dim>
  Solver<dim>::Solver(Solver &&) noexcept = default;

  template <int dim>
  Solver<dim> &
  Solver<dim>::operator=(Solver &&) noexcept = default;

  template <int dim>
  Solver<dim>::~Solver() = default;

  template <int dim>
  void
  Solver<dim>::set_source(const ScalarCoefficient<dim> &source)
  {
    implementation->problem.source = source;
    implementation->has_new_source = true;
  }

  template <int dim>
  void
  Solver<dim>::set_boundary_condition(const BoundaryId id, const BoundaryCondition<dim> &condition)
  {
    Problem<dim> changed = problem();
    // The implicit default would change with the first condition.
    changed.default_condition       = problem().condition(dealii::numbers::invalid_boundary_id);
    changed.boundary_conditions[id] = condition;
    if (problem().boundary_conditions.count(id) == 0)
      check_boundary_ids(dof_handler().mesh(), changed);
    implementation->problem            = std::move(changed);
    implementation->has_new_conditions = true;
  }

  template <int dim>
  void
  Solver<dim>::set_default_condition(const BoundaryCondition<dim> &condition)
  {
    implementation->problem.default_condition = condition;
    implementation->has_new_conditions        = true;
  }

  template <int dim>
  void
  Solver<dim>::set_mean_gradient(const Tensor<1, dim> &gradient)
  {
    implementation->problem.mean_gradient = gradient;
    implementation->has_new_conditions    = true;
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve() &
  {
    return implementation->solve(nullptr, false);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve() &&
  {
    return implementation->solve(nullptr, true);
  }

  template <int dim>
  Solution<dim>
  Solver<dim>::solve(const Solution<dim> &start)
  {
    return implementation->solve(&start, false);
  }

  template <int dim>
  const Problem<dim> &
  Solver<dim>::problem() const
  {
    return implementation->problem;
  }

  template <int dim>
  const DoFHandler<dim> &
  Solver<dim>::dof_handler() const
  {
    return implementation->dof_handler;
  }

  template <int dim>
  const dealii::AffineConstraints<double> &
  Solver<dim>::constraints() const
  {
    return implementation->constraints;
  }

  template <int dim>
  const Matrix &
  Solver<dim>::matrix() const
  {
    return implementation->matrix;
  }

  template class Solver<2>;
  template class Solver<3>;
} // namespace MFD
