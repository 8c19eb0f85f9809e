#include "system_solver.h"

#include <iomanip>

#include "base/huge_pages.h"
#include "checks.h"
#include "dofs/local_dofs.h"
#include "lac/multigrid/thin_cells/thin_cell_cycles.h"
#include "solvers/methods/leaks.h"
#include "solvers/methods/vertex_methods.h"
#include "solvers/residual/iterate.h"
#include "solvers/residual/levels.h"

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
    completions = complete_wells(*discretization);

    for (const Completion<dim> &completion : completions)
      floating.add_well_cell(completion.well, completion.cell);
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
    if (has_new_source || has_new_conditions || !system || wells)
      read_data();
    const auto [hidden_source, hidden_rest] = hidden_flows();
    system->balance.sink_level              = data->step.reference;
    if (problem.transient)
      system->balance.hidden_flow = hidden_source + hidden_rest;

    Potential         u(dof_handler.partitioner());
    const Convergence state           = iterate(start, u);
    statistics.unknowns               = dof_handler.n_dofs() - system->n_fixed;
    statistics.matrix_entries         = system->n_entries - system->n_fixed;
    statistics.iterations             = state.iterations;
    statistics.residual               = state.residual;
    statistics.preconditioner_seconds = system->linear_solver.take_preconditioner_seconds();
    statistics.solve_seconds += stopwatch.lap();
    const double leak =
      method == Method::nodal && data->seals.exist() ? leaking_share(u, state.defect.flow) : 0;
    const Flows flows = std::move(system->balance.flows);
    if (is_last)
      {
        system.reset();
        matrix.clear();
        blocks = {};
      }

    Solution<dim> solution    = recover(u, flows);
    solution.statistics       = std::exchange(statistics, {});
    solution.flow_uncertainty = state.defect.flow_uncertainty() + leak;
    const auto source_of      = [&](const Index c) {
      return mesh.measure(c) * data->source[c] + (wells ? solution.well_flows[c] : 0);
    };
    peak_flow = std::max(peak_flow,
                         conclude<dim>(mesh, flows.gross_outer + hidden_rest, source_of, solution));
    return solution;
  }

  template <int dim>
  Solution<dim>
  SystemSolver<dim>::recover(const Potential &u, Flows flows)
  {
    if (wells)
      flows.into_cells = wells->cell_flows(dof_handler.mesh().n_cells());
    Solution<dim> solution = discretization->recover(u, flows);
    statistics += solution.statistics;
    solution.well_flows = flows.into_cells;
    for (const auto &[name, well] : problem.wells)
      solution.wells.emplace(name, wells->state(solution.wells.size()));
    floating.remove_means(solution, method == Method::mixed ? &dof_handler.face_modes() : nullptr);
    solution.statuses   = data->seals.statuses();
    solution.exclusions = floating.exclusions;
    return solution;
  }

  /// In a time step, the flows that the storage can cancel within a cell: the sources, and the
  /// rest. That has a floor, since near rest the flows fade to the rounding of the past u.
  template <int dim>
  std::array<double, 2>
  SystemSolver<dim>::hidden_flows() const
  {
    std::array<double, 2> flows{};
    if (!problem.transient)
      return flows;
    const Mesh<dim> &mesh = dof_handler.mesh();
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        flows[0] += mesh.measure(c) * std::abs(data->source[c]);
        flows[1] += mesh.measure(c) * data->reaction[c] * std::abs(data->step.past.cells[c]);
      }
    all_reduce({flows.data(), flows.size()}, MPI_SUM, mesh.communicator());
    flows[1] += 1e-4 * peak_flow;
    return flows;
  }

  template <int dim>
  BoundaryData
  SystemSolver<dim>::read_boundary_and_wells()
  {
    BoundaryData terms = read_boundary(*discretization, floating);
    if (problem.wells.empty())
      return terms;
    std::vector<WellControl> controls;
    for (const auto &[name, well] : problem.wells)
      {
        AssertThrow(std::isfinite(well.control.value),
                    ExcInput("The rate or u of the well ", name, " is not finite."));
        controls.push_back(well.control);
      }
    std::vector<WellContact> contacts;
    for (const auto &[well, cell, point, resistance, per_skin] : completions)
      {
        const PointSource at = discretization->point_source(cell, point);
        contacts.push_back({well,
                            cell,
                            at.dofs,
                            at.weights,
                            resistance + at.resistance,
                            per_skin,
                            at.offset,
                            at.absorbed_share,
                            at.reference});
      }
    wells.emplace(contacts, controls, dof_handler.partitioner()).add_to(terms);
    return terms;
  }

  template <int dim>
  void
  SystemSolver<dim>::read_data()
  {
    const bool was_floating = floating.exist();
    has_new_conditions      = true;
    floating.update(problem, data->seals);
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
    BoundaryData new_boundary = read_boundary_and_wells();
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

  template <int dim>
  void
  SystemSolver<dim>::update_right_hand_side()
  {
    if (has_new_source || problem.transient)
      system->balance.load = problem.source.is_zero() && !floating.exist() && !problem.transient ?
                               std::vector<double>() :
                               sum_of(Part::load);
    if (has_jumps)
      system->balance.jumps = Rim<dim>(dof_handler, boundary, discretization->jumps)
                                .collect(discretization->worker(Part::system), true)
                                .jumps;
  }

  /// The part of the @p flow that passes seals through shared vertices. Throws if it is large.
  template <int dim>
  double
  SystemSolver<dim>::leaking_share(const Potential &u, const double flow) const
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
  template <int dim>
  std::vector<double>
  SystemSolver<dim>::sum_of(const Part part) const
  {
    dealii::TrilinosWrappers::MPI::Vector sums;
    assemble(dof_handler, dealii::AffineConstraints<double>(), discretization->worker(part), sums);
    return large_copy(sums);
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
    for (const auto &[dof, value] : boundary.fixed_values)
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
    if (!problem.reaction.is_zero() || problem.transient)
      balance.sinks = sum_of(Part::absorption);
    const double n_fixed =
      std::accumulate(boundary.is_fixed.begin(),
                      boundary.is_fixed.begin() + dof_handler.partitioner()->locally_owned_size(),
                      0.);
    const std::optional<SparseRows> rows =
      blocks.m() > 0 ? std::nullopt : std::optional(rows_of(matrix));
    auto differences = rows ? ConservativeMatrix::of(*rows, balance.one, balance.leak()) :
                              ConservativeMatrix::of(blocks.blocks(), balance.leak());
    statistics.assembly_seconds += stopwatch.lap();

    const LinearSolver::Choices choices = preconditioners(contains(balance.one, 0));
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
    if (wells && !wells->is_definite() && choices.character == Character::symmetric)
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
  SystemSolver<dim>::iterate(const std::vector<double> *const start, Potential &u)
  {
    const std::vector<GlobalIndex> pieces = pieces_of_dofs();
    set_levels(system->balance, boundary, pieces, u);
    std::function<void()> move_to_start;
    if (start != nullptr)
      move_to_start = [&] {
        std::copy(start->begin(), start->end(), u.high.begin());
        update_ghosts(u.high);
        fit_start(system->balance, boundary, pieces, u);
      };
    Iterate equations(u,
                      system->balance,
                      *system->differences,
                      system->linear_solver.inverse_diagonal(),
                      wells ? &*wells : nullptr,
                      boundary,
                      move_to_start);
    return system->linear_solver.solve(equations);
  }

  template class SystemSolver<2>;
  template class SystemSolver<3>;
} // namespace MFD::internal
