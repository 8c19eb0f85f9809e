#include "system_solver.h"

#include <iomanip>

#include "base/huge_pages.h"
#include "checks.h"
#include "dofs/local_dofs.h"
#include "lac/multigrid/thin_cells/thin_cell_cycles.h"
#include "solvers/methods/vertex_methods.h"
#include "solvers/residual/iterate.h"

namespace MFD::internal
{
  template <int dim>
  SystemSolver<dim>::SystemSolver(const Mesh<dim> &mesh,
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
    const Space space = space_of(method);
    check_task(mesh, problem, method, settings);
    dof_handler.distribute_dofs(space, settings.flatness);
    statistics.setup_seconds = stopwatch.lap();
    discretization =
      Discretization<dim>::create({dof_handler, problem, data.emplace(mesh, problem), settings});
    terms                       = all_terms(*discretization, floating);
    statistics.assembly_seconds = stopwatch.lap();
  }

  template <int dim>
  void
  SystemSolver<dim>::set_step(TimeStep step)
  {
    double low = HUGE_VAL, high = -HUGE_VAL;
    for (Index c = 0; c < step.past.cells.size(); ++c)
      if (data->seals.is_active(c))
        std::tie(low, high) =
          std::pair(std::min(low, step.past.cells[c]), std::max(high, step.past.cells[c]));
    MPI_Comm communicator = dof_handler.mesh().communicator();
    step.reference        = 0.5 * (global_max(high, communicator) - global_max(-low, communicator));
    step.peak_flow        = peak_flow;
    if (step.rate != data->step.rate)
      system.reset();
    data->step         = std::move(step);
    has_new_conditions = true;
  }

  template <int dim>
  std::vector<double>
  SystemSolver<dim>::dofs_of(const Solution<dim> &solution) const
  {
    dof_handler.check_dofs();
    check_solution(dof_handler.mesh(), solution);
    Vector values;
    set_to_zero(values, dof_handler.partitioner());
    AssertThrow(!on_any_rank(!discretization->copy_values(solution, values),
                             dof_handler.mesh().communicator()),
                ExcInput("The start is no solution by the ",
                         to_string(method),
                         " method with these settings."));
    return large_copy(values);
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::solve(const std::vector<double> *const start, const bool is_last)
  {
    dof_handler.check_dofs();
    const Mesh<dim> &mesh = dof_handler.mesh();
    stopwatch.lap();
    if (has_new_source || has_new_conditions || !system)
      read_data();

    Flows             flows;
    Potential         u(dof_handler.partitioner());
    const Convergence state           = iterate(start, u, flows);
    statistics.unknowns               = dof_handler.n_dofs() - system->n_fixed;
    statistics.matrix_entries         = system->n_entries - system->n_fixed;
    statistics.iterations             = state.iterations;
    statistics.residual               = state.residual;
    statistics.preconditioner_seconds = system->linear_solver.take_preconditioner_seconds();
    statistics.solve_seconds += stopwatch.lap();
    const double leak = discretization->flow_through_seals(u, fixed, flows, floating.labels());
    AssertThrow(
      leak <= 0.1 * state.defect.flow,
      ExcNotApplicable("The nodal method cannot honor a seal that has no thickness: ",
                       std::setprecision(2),
                       100 * leak / state.defect.flow,
                       "% of the flow would pass through the vertices that its two sides share. "
                       "Use the mixed method."));
    if (is_last)
      {
        system.reset();
        matrix.clear();
        blocks = {};
      }

    Solution<dim> solution = discretization->recover(u, flows);
    statistics += solution.statistics;
    const std::vector<double> shifts = floating.shifts_to_zero_mean(solution.values);
    discretization->shift(shifts, solution);
    for (const auto &term : terms)
      term->report(shifts, solution);
    solution.statuses                    = data->seals.statuses();
    solution.exclusions                  = floating.exclusions;
    solution.exclusions.n_inactive_cells = data->seals.count(CellStatus::inactive);
    solution.exclusions.n_cut_off_cells  = data->seals.count(CellStatus::cut_off);
    solution.statistics                  = std::exchange(statistics, {});
    solution.flow_uncertainty =
      state.defect.flow_uncertainty() + (leak > 0 ? leak / state.defect.flow : 0);
    const auto source_of = [&](const Index c) {
      return mesh.measure(c) * data->source[c] + flows.into(c);
    };
    peak_flow =
      std::max(peak_flow,
               conclude<dim>(mesh, flows.gross_outer + flows.gross_cancelled, source_of, solution));
    return solution;
  }

  template <int dim>
  void
  SystemSolver<dim>::read_data()
  {
    const bool was_floating = floating.exist();
    has_new_conditions      = true;
    floating.update(problem, connectivity_of(terms), data->seals);
    if (on_any_rank(data->seals.statuses() != statuses, dof_handler.mesh().communicator()))
      {
        system.reset();
        statuses       = data->seals.statuses();
        has_new_source = true;
      }
    has_new_source = has_new_source || was_floating || floating.exist();
    if (has_new_source)
      data->read_source(
        problem.source, discretization->needs_source_moments(), floating.source_shifts());
    FixedValues new_fixed = discretization->read_fixed_values();
    TermMatrix  new_matrix;
    for (const auto &term : terms)
      {
        term->update(*discretization, new_fixed);
        term->add_to_matrix(new_matrix);
      }
    std::stable_sort(new_matrix.blocks.begin(),
                     new_matrix.blocks.end(),
                     [](const auto &a, const auto &b) { return a.cell < b.cell; });
    if (on_any_rank(new_fixed.is_fixed != fixed.is_fixed || new_matrix.blocks != term_matrix.blocks,
                    dof_handler.mesh().communicator()) ||
        has_jumps != discretization->jumps.exist())
      system.reset();
    fixed       = std::move(new_fixed);
    term_matrix = std::move(new_matrix);

    if (!system)
      build_system();
    else if (has_new_source || problem.transient || has_jumps)
      system->balance.update_load();
    for (const auto &[dof, value] : fixed.values)
      constraints.set_inhomogeneity(dof_handler.partitioner()->local_to_global(dof), value);
    has_new_source = has_new_conditions = false;
    statistics.assembly_seconds += stopwatch.lap();
  }

  template <int dim>
  CellDiffusion<dim>
  SystemSolver<dim>::cell_diffusion() const
  {
    return [this](const CellAccessor<dim> &cell) { return data->diffusion[cell.index()]; };
  }

  /// Blocks pay with more than two modes on the average face. Thin cells need the scalar rows.
  template <int dim>
  bool
  SystemSolver<dim>::prefers_blocks() const
  {
    if (method != Method::mixed || is_matrix_wanted || settings.solver.direct)
      return false;
    const Mesh<dim> &mesh = dof_handler.mesh();
    return global_sum(dof_handler.face_modes().size() - 2. * mesh.n_faces(), mesh.communicator()) >
             0 &&
           !Anisotropy::of(mesh, cell_diffusion()).is_thin;
  }

  /// The cells' systems, with the transfer of their boundary terms.
  template <int dim>
  CellWorker<dim>
  SystemSolver<dim>::system_worker() const
  {
    return [this, cell_worker = discretization->worker(Part::system), dofs = std::vector<Index>()](
             const auto &cell, auto &local, auto &rhs) mutable {
      cell_worker(cell, local, rhs);
      auto term =
        std::partition_point(term_matrix.blocks.begin(),
                             term_matrix.blocks.end(),
                             [&](const MatrixBlock &other) { return other.cell < cell.index(); });
      for (; term != term_matrix.blocks.end() && term->cell == cell.index(); ++term)
        {
          get_local_dofs(dof_handler, cell.index(), dofs);
          for (Index i = 0; i < term->entries.m(); ++i)
            for (Index j = 0; j < term->entries.n(); ++j)
              local(position(dofs, term->dofs[i]), position(dofs, term->dofs[j])) +=
                term->entries(i, j);
        }
    };
  }

  template <int dim>
  const Matrix &
  SystemSolver<dim>::trilinos_matrix()
  {
    if (!std::exchange(is_matrix_wanted, true) && blocks.m() > 0)
      assemble(dof_handler, constraints, system_worker(), matrix);
    return matrix;
  }

  /// Assembles with the Dirichlet values set to zero, so that the right-hand side is the load
  /// alone.
  template <int dim>
  std::vector<double>
  SystemSolver<dim>::assemble_matrix()
  {
    reset_constraints(
      constraints, dof_handler.locally_owned_dofs(), dof_handler.locally_relevant_dofs());
    for (const auto &[dof, value] : fixed.values)
      constraints.add_line(dof_handler.partitioner()->local_to_global(dof));
    constraints.close();

    dealii::TrilinosWrappers::MPI::Vector load;
    blocks = {};
    if (prefers_blocks())
      assemble(dof_handler, constraints, system_worker(), blocks, load);
    else
      assemble(dof_handler, constraints, system_worker(), matrix, load);
    return large_copy(load);
  }

  template <int dim>
  void
  SystemSolver<dim>::build_system()
  {
    MPI_Comm            communicator = dof_handler.mesh().communicator();
    std::vector<double> load         = assemble_matrix();
    CellBalance<dim>    balance(*discretization, fixed, term_matrix.blocks, std::move(load));
    has_jumps = discretization->jumps.exist();
    const double n_fixed =
      std::accumulate(fixed.is_fixed.begin(),
                      fixed.is_fixed.begin() + dof_handler.partitioner()->locally_owned_size(),
                      0.);
    const std::optional<SparseRows> rows =
      blocks.m() > 0 ? std::nullopt : std::optional(rows_of(matrix));
    auto differences = rows ?
                         ConservativeMatrix::of(*rows, discretization->one, balance.row_sums()) :
                         ConservativeMatrix::of(blocks.blocks(), balance.row_sums());
    statistics.assembly_seconds += stopwatch.lap();

    const LinearSolver::Choices choices = preconditioners(contains(discretization->one, 0));
    system.emplace(System{std::move(balance),
                          std::move(differences),
                          rows ? LinearSolver(*rows, choices, settings.solver) :
                                 LinearSolver(blocks.blocks(), choices, settings.solver),
                          GlobalIndex(global_sum(n_fixed, communicator)),
                          rows ?
                            GlobalIndex(global_sum(rows->offsets[rows->n_rows], communicator)) :
                            blocks.n_nonzero_elements()});
    statistics.solve_seconds += stopwatch.lap();
  }

  template <int dim>
  LinearSolver::Choices
  SystemSolver<dim>::preconditioners(const bool has_warped_faces) const
  {
    const CellDiffusion<dim> diffusion       = cell_diffusion();
    const auto               build_multigrid = [this, diffusion]() -> LinearMap {
      const auto multigrid = std::make_shared<PreconditionMultigrid>();
      if (blocks.m() > 0)
        multigrid->initialize(dof_handler, blocks, diffusion);
      else
        multigrid->initialize(dof_handler, matrix, diffusion);
      return [multigrid, n = std::size_t(dof_handler.partitioner()->locally_owned_size())](
               const double *rhs, double *result) {
        ArrayView<double> target(result, n);
        multigrid->vmult(target, ArrayView<const double>(rhs, n));
      };
    };
    LinearSolver::Choices choices{character(dof_handler.mesh(), problem), dim, build_multigrid};
    if (!term_matrix.is_definite && choices.character == Character::symmetric)
      choices.character = Character::mildly_advective; // which takes GMRES
    if (on_any_rank(has_warped_faces, dof_handler.mesh().communicator()))
      if (const Anisotropy anisotropy = Anisotropy::of(dof_handler.mesh(), diffusion);
          anisotropy.is_thin && anisotropy.is_layered)
        choices.reduced_factorization = [this, diffusion] {
          return reduced_factorization(dof_handler, rows_of(matrix), diffusion);
        };
    return choices;
  }

  /// A label of its piece for each local number, or nothing if the pieces were not needed.
  template <int dim>
  std::vector<GlobalIndex>
  SystemSolver<dim>::pieces_of_dofs() const
  {
    std::vector<GlobalIndex> labels(floating.labels().empty() ? 0 : n_local_dofs(dof_handler));
    std::vector<Index>       dofs;
    for (Index c = 0; c < floating.labels().size(); ++c)
      if (data->seals.is_active(c))
        {
          get_local_dofs(dof_handler, c, dofs);
          for (const Index dof : dofs)
            labels[dof] = floating.labels()[c];
        }
    return labels;
  }

  template <int dim>
  Convergence
  SystemSolver<dim>::iterate(const std::vector<double> *const start, Potential &u, Flows &flows)
  {
    InitialGuess guess(discretization->one, fixed, pieces_of_dofs());
    for (const auto &term : terms)
      term->add_to_guess(guess);
    system->balance.add_to_guess(guess);
    guess.set_constants(u);
    std::function<void()> move_to_start;
    if (start != nullptr)
      move_to_start = [&] { guess.move_to(*start, u); };
    ConstrainedOperator<dim> equations(system->balance, terms, term_matrix, fixed, *discretization);
    Iterate<dim>             iterate(
      u, equations, *system->differences, system->linear_solver.inverse_diagonal(), move_to_start);
    const Convergence state = system->linear_solver.solve(iterate);
    flows                   = std::move(equations.flows);
    return state;
  }

  template class SystemSolver<2>;
  template class SystemSolver<3>;
} // namespace MFD::internal
