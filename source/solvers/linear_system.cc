#include "linear_system.h"

#include "base/huge_pages.h"
#include "base/stopwatch.h"
#include "dofs/local_dofs.h"
#include "lac/multigrid/multigrid.h"
#include "lac/multigrid/thin_cells/thin_cell_cycles.h"
#include "solvers/methods/vertex_methods.h"
#include "solvers/residual/iterate.h"
#include "solvers/residual/unassembled_matrix.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    CellDiffusion<dim>
    cell_diffusion(const CellData<dim> &data)
    {
      return [&data](const CellAccessor<dim> &cell) { return data.diffusion[cell.index()]; };
    }

    /// The entries of the terms' blocks in far columns and free rows.
    template <int dim>
    std::vector<ExtraElement>
    far_elements(const Model<dim> &model)
    {
      std::vector<ExtraElement> elements;
      for (const MatrixBlock &block : model.term_matrix().blocks)
        if (!block.far_columns.empty())
          {
            ExtraElement &element = elements.emplace_back();
            for (const FarWeight &column : block.far_columns)
              element.dofs.push_back(column.dof);
            std::vector<double> factors;
            for (Index i = 0; i < block.dofs.size(); ++i)
              if (!model.fixed().is_fixed[block.dofs[i]])
                {
                  element.dofs.push_back(
                    model.method().dof_handler.partitioner()->local_to_global(block.dofs[i]));
                  factors.push_back(block.far_factors[i]);
                }
            const Index n_far = block.far_columns.size();
            element.matrix.reinit(element.dofs.size(), element.dofs.size());
            for (Index i = 0; i < factors.size(); ++i)
              for (Index j = 0; j < n_far; ++j)
                element.matrix(n_far + i, j) = factors[i] * block.far_columns[j].weight;
          }
      return elements;
    }

    /// A FaceMatrix pays with more than two modes on the average face. Collective.
    template <int dim>
    bool
    has_mostly_warped_faces(const DoFHandler<dim> &dof_handler)
    {
      const Mesh<dim> &mesh = dof_handler.mesh();
      return dof_handler.has_face_modes() &&
             global_sum(dof_handler.face_modes().size() - 2. * mesh.n_faces(),
                        mesh.communicator()) > 0;
    }

    /// Multigrid takes some 70 iterations on the faces of thin or multiscale agglomerates.
    template <int dim>
    bool
    is_best_factorized(const DoFHandler<dim> &dof_handler, const Anisotropy &anisotropy)
    {
      const Mesh<dim>   &mesh          = dof_handler.mesh();
      constexpr DoFIndex most_rows     = 120'000; // whose factors take about a gigabyte
      const bool         is_multiscale = !dof_handler.has_face_modes() && dof_handler.degree() == 1;
      if (dof_handler.space() != Space::faces || !mesh.is_agglomerated() ||
          dof_handler.n_dofs() > most_rows || (!is_multiscale && !anisotropy.is_thin))
        return false;
      // The time grows as the cube of the rows on a cut through the model. A slab that is t
      // agglomerates thick has 2 N / t faces on its boundary, and a cut meets sqrt(N t) of the N.
      double n_outer = 0;
      for (Index f = 0; f < mesh.n_faces(); ++f)
        n_outer += mesh.at_boundary(f);
      const double cut =
        dof_handler.n_dofs() * std::sqrt(2 / global_sum(n_outer, mesh.communicator()));
      // Up to the first a factorization costs about one such solve, and up to the second a few.
      // Multiscale agglomerates are meant for many.
      constexpr double largest_thin_cut = 1200, largest_multiscale_cut = 2000;
      return dim == 2 || cut <= (is_multiscale ? largest_multiscale_cut : largest_thin_cut);
    }
  } // namespace

  template <int dim>
  void
  LinearSystem<dim>::update(Statistics &statistics)
  {
    if (!solvable || matrix_version != model.matrix_version())
      build(statistics);
    else if (load_version != model.load_version())
      {
        Stopwatch stopwatch;
        solvable->cells.update_load();
        statistics.assembly_seconds += stopwatch.lap();
      }
    matrix_version = model.matrix_version();
    load_version   = model.load_version();
    for (const auto &[dof, value] : model.fixed().values)
      constraints.set_inhomogeneity(model.method().dof_handler.partitioner()->local_to_global(dof),
                                    value);
  }

  template <int dim>
  void
  LinearSystem<dim>::clear()
  {
    solvable.reset();
    scalar_matrix.clear();
    has_scalar_matrix = false;
    block_matrix      = {};
  }

  template <int dim>
  void
  LinearSystem<dim>::build(Statistics &statistics)
  {
    Stopwatch stopwatch;
    clear();
    recycled.forget_matrix();
    if (const std::pair unknowns(model.method_version(), model.fixed().is_fixed);
        model.problem().transient &&
        on_any_rank(std::exchange(recycled_unknowns, unknowns) != unknowns,
                    model.method().mesh.communicator()))
      recycled.clear();
    const Discretization<dim> &method   = model.method();
    LinearSolverSettings       settings = method.settings.solver;
    const Anisotropy anisotropy         = Anisotropy::of(method.mesh, cell_diffusion(method.data));
    settings.direct                     = settings.direct || (!settings.preconditioner &&
                                          is_best_factorized(method.dof_handler, anisotropy));
    set_constraints();
    const bool takes_multigrid =
      !settings.direct && !settings.preconditioner && !model.term_matrix().is_advective;
    if (takes_multigrid && method.form_worker())
      {
        statistics.assembly_seconds += stopwatch.lap();
        return build_on_cells(anisotropy, statistics);
      }
    const std::vector<ExtraElement> extra = far_elements(model);
    // The smoothers for thin cells, other preconditioners and entries between far cells need scalar
    // rows.
    const bool in_blocks = takes_multigrid && !anisotropy.is_thin &&
                           has_mostly_warped_faces(method.dof_handler) &&
                           !on_any_rank(!extra.empty(), method.mesh.communicator());
    CellBalance<dim> cells(
      method, model.fixed(), model.term_matrix().blocks, assemble_matrix(in_blocks, extra));

    const std::optional<SparseRows> rows =
      in_blocks ? std::nullopt : std::optional(rows_of(scalar_matrix));
    auto     matrix = rows ? ConservativeMatrix::of(*rows, method.constant_mode, cells.row_sums()) :
                             ConservativeMatrix::of(block_matrix.blocks(), cells.row_sums());
    MPI_Comm communicator     = method.mesh.communicator();
    const GlobalIndex n_fixed = count_fixed(),
                      n_entries =
                        rows ? GlobalIndex(global_sum(rows->offsets[rows->n_rows], communicator)) :
                               block_matrix.n_nonzero_elements();
    statistics.assembly_seconds += stopwatch.lap();

    const LinearSolver::Choices choices = preconditioners(anisotropy);
    solvable.emplace(Solvable{std::move(cells),
                              std::move(matrix),
                              rows ? LinearSolver(*rows, choices, settings) :
                                     LinearSolver(block_matrix.blocks(), choices, settings),
                              n_fixed,
                              n_entries - n_fixed});
    statistics.solve_seconds += stopwatch.lap();
  }

  template <int dim>
  void
  LinearSystem<dim>::build_on_cells(const Anisotropy &anisotropy, Statistics &statistics)
  {
    Stopwatch        stopwatch;
    auto             matrix = std::make_unique<UnassembledMatrix<dim>>(model);
    CellBalance<dim> cells(model.method(),
                           model.fixed(),
                           model.term_matrix().blocks,
                           std::vector<double>(),
                           matrix->irregular_cells());
    cells.update_load();
    matrix->set_row_sums(cells.row_sums());
    if (is_shown)
      scalar_rows();
    statistics.assembly_seconds += stopwatch.lap();

    LinearSolver::Choices choices = preconditioners(anisotropy);
    // On Reek an iteration takes 6 to 11 ms, and one on the faces 200.
    constexpr double step_cost = 0.1;
    choices.multigrid          = {
               "cell-wise multigrid",
               [&own = *matrix] { return own.preconditioner(); },
               0,
               step_cost,
               [&own = *matrix](auto &&...arguments) { return own.iterate_on_cells(arguments...); }};
    LinearSolver solver(
      matrix->take_inverse_diagonal(),
      [this] { return scalar_rows(); },
      model.method().dof_handler.n_dofs(),
      choices,
      model.method().settings.solver);
    const GlobalIndex n_entries = matrix->n_entries();
    solvable.emplace(
      Solvable{std::move(cells), std::move(matrix), std::move(solver), count_fixed(), n_entries});
    statistics.solve_seconds += stopwatch.lap();
  }

  template <int dim>
  GlobalIndex
  LinearSystem<dim>::count_fixed() const
  {
    const Layout &layout   = model.method().dof_handler.partitioner();
    const auto    is_fixed = model.fixed().is_fixed.begin();
    return GlobalIndex(global_sum(std::count(is_fixed, is_fixed + layout->locally_owned_size(), 1),
                                  layout->get_mpi_communicator()));
  }

  /// Sets the fixed values to zero.
  template <int dim>
  void
  LinearSystem<dim>::set_constraints()
  {
    const DoFHandler<dim> &dof_handler = model.method().dof_handler;
    reset_constraints(
      constraints, dof_handler.locally_owned_dofs(), dof_handler.locally_relevant_dofs());
    for (const auto &[dof, value] : model.fixed().values)
      constraints.add_line(dof_handler.partitioner()->local_to_global(dof));
    constraints.close();
  }

  template <int dim>
  SparseRows
  LinearSystem<dim>::scalar_rows()
  {
    if (!std::exchange(has_scalar_matrix, true))
      assemble_with(model.method().dof_handler,
                    constraints,
                    model.worker(),
                    far_elements(model),
                    &scalar_matrix,
                    nullptr);
    return rows_of(scalar_matrix);
  }

  /// Returns the right-hand side, which is the load alone.
  template <int dim>
  std::vector<double>
  LinearSystem<dim>::assemble_matrix(const bool in_blocks, const std::vector<ExtraElement> &extra)
  {
    const DoFHandler<dim> &dof_handler = model.method().dof_handler;

    dealii::TrilinosWrappers::MPI::Vector load;
    has_scalar_matrix = !in_blocks || is_shown;
    if (has_scalar_matrix)
      assemble_with(dof_handler, constraints, model.worker(), extra, &scalar_matrix, &load);
    if (in_blocks)
      assemble(dof_handler, constraints, model.worker(), block_matrix, load);
    return large_copy(load);
  }

  template <int dim>
  const Matrix &
  LinearSystem<dim>::trilinos_matrix()
  {
    if (!std::exchange(is_shown, true) && solvable && matrix_version == model.matrix_version())
      scalar_rows();
    return scalar_matrix;
  }

  template <int dim>
  LinearSolver::Choices
  LinearSystem<dim>::preconditioners(const Anisotropy &anisotropy)
  {
    const Discretization<dim> &method    = model.method();
    const CellDiffusion<dim>   diffusion = cell_diffusion(method.data);
    const auto                 multigrid = [this, &method, diffusion, anisotropy] {
      return block_matrix.m() > 0 ?
                               multigrid_cycle(method.dof_handler, block_matrix.blocks(), diffusion, anisotropy) :
                               multigrid_cycle(method.dof_handler, rows_of(scalar_matrix), diffusion, anisotropy);
    };
    LinearSolver::Choices choices{model.term_matrix().is_advective ?
                                    Character::advective :
                                    character(method.mesh, method.problem),
                                  dim,
                                  {"multigrid", multigrid},
                                  scalar_matrix};

    if (choices.character == Character::symmetric && anisotropy.is_thin && anisotropy.is_layered &&
        method.dof_handler.has_face_modes() &&
        on_any_rank(contains(method.constant_mode, 0), method.mesh.communicator()))
      choices.reduced_factorization = [this, &method, diffusion] {
        return reduced_factorization(method.dof_handler, scalar_rows(), diffusion);
      };
    return choices;
  }

  /// A label of its piece for each local number, or nothing if the pieces were not needed.
  template <int dim>
  std::vector<GlobalIndex>
  LinearSystem<dim>::pieces_of_dofs() const
  {
    const Discretization<dim>      &method   = model.method();
    const std::vector<GlobalIndex> &of_cells = model.pieces().labels();
    std::vector<GlobalIndex>        labels(of_cells.empty() ? 0 : method.constant_mode.size());
    std::vector<Index>              dofs;
    for (Index e = 0; e < method.dof_handler.mesh().n_cells() && !of_cells.empty(); ++e)
      if (const Index c = method.cell_in(e); method.data.seals.is_active(c))
        {
          get_local_dofs(method.dof_handler, e, dofs);
          for (const Index dof : dofs)
            labels[dof] = of_cells[c];
        }
    return labels;
  }

  template <int dim>
  typename LinearSystem<dim>::Result
  LinearSystem<dim>::solve(const std::vector<double> *const start, Statistics &statistics)
  {
    Stopwatch                  stopwatch;
    const Discretization<dim> &method = model.method();
    Result                     result{Potential(method.dof_handler.partitioner())};
    InitialGuess               guess(method.constant_mode, model.fixed(), pieces_of_dofs());
    for (const auto &term : model.terms())
      term->add_to_guess(guess);
    solvable->cells.add_to_guess(guess);
    guess.set_constants(result.u);
    std::function<void()> move_to_start;
    if (start != nullptr)
      move_to_start = [&] { guess.move_to(*start, result.u); };

    LinearSolver            &solver = solvable->linear_solver;
    ConstrainedOperator<dim> equations(model, solvable->cells);
    Iterate<dim>             iterate(
      result.u, equations, *solvable->matrix, solver.inverse_diagonal(), move_to_start);
    const bool is_symmetric =
      model.problem().advection.is_zero() && !model.term_matrix().is_advective;
    const Convergence state =
      solver.solve(iterate, model.problem().transient && is_symmetric ? &recycled : nullptr);
    result.flows                      = std::move(equations.flows);
    result.defect                     = state.defect;
    statistics.unknowns               = method.dof_handler.n_dofs() - solvable->n_fixed;
    statistics.matrix_entries         = solvable->n_entries;
    statistics.iterations             = state.iterations;
    statistics.preconditioner         = solver.preconditioner_name();
    statistics.residual               = state.residual;
    statistics.preconditioner_seconds = solver.take_preconditioner_seconds();
    statistics.solve_seconds += stopwatch.lap();
    return result;
  }

  template class LinearSystem<2>;
  template class LinearSystem<3>;
} // namespace MFD::internal
