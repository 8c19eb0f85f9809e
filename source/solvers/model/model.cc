#include "model.h"

#include "dofs/local_dofs.h"
#include "solvers/checks.h"
#include "solvers/nonlinear/laws.h"

namespace MFD::internal
{
  template <int dim>
  Model<dim>::Rock::Rock(const Model                    &model,
                         const Mesh<dim>                &cells,
                         std::shared_ptr<KeptWells<dim>> kept)
    : wells(kept ? std::move(kept) :
                   std::make_shared<KeptWells<dim>>(KeptWells<dim>{model.given.diffusion}))
    , data(cells, model.given, model.dof_handler.degree(), model.tangent_sides)
    , method(Discretization<dim>::create({model.dof_handler, model.given, data, model.settings}))
    , pieces(data.mesh, method->has_vertex_values(), data.degree)
    , terms(all_terms(*method, pieces, *wells, model.tangents))
  {
    data.source_depends_on_u = model.nonlinear && model.nonlinear->source.depends_on_u();
  }

  template <int dim>
  Model<dim>::Model(const DoFHandler<dim> &dof_handler,
                    Problem<dim>           problem,
                    Settings<dim>          choices,
                    const FreeLevels       levels)
    : dof_handler(dof_handler)
    , nonlinear(problem.is_nonlinear() ? std::optional(problem) : std::nullopt)
    , given(typical_problem(dof_handler.mesh(), std::move(problem)))
    , settings(std::move(choices))
    , levels(levels)
    , rock(
        std::make_unique<Rock>(*this, Discretization<dim>::cells_for(dof_handler, given, settings)))
  {
  }

  template <int dim>
  void
  Model<dim>::set_step(TimeStep step)
  {
    CellData<dim> &data = rock->data;
    double         low = HUGE_VAL, high = -HUGE_VAL;
    for (Index c = 0; c < step.past.cells.size(); ++c)
      if (data.seals.is_active(c))
        std::tie(low, high) =
          std::pair(std::min(low, step.past.cells[c]), std::max(high, step.past.cells[c]));
    MPI_Comm communicator = data.mesh.communicator();
    step.reference        = 0.5 * (global_max(high, communicator) - global_max(-low, communicator));
    matrix_changes += step.rate != data.step.rate || step.length != data.step.length ? 1 : 0;
    ++load_changes;
    data.step = std::move(step);
    mark(Part::conditions); // the terms depend on the step
  }

  template <int dim>
  void
  Model<dim>::update()
  {
    unread = unread_part();
    if (unread == Part::none)
      return;
    if (method().is_outdated())
      mark(Part::diffusion);
    if (unread >= Part::diffusion)
      update_rock();
    if (levels == FreeLevels::found)
      update_pieces();
    if (unread >= Part::source)
      {
        ++load_changes;
        rock->data.read_source(
          given.source, method().needs_source_moments(), pieces().source_shifts());
      }
    rock->method->update();
    update_terms();
    unread = Part::none;
  }

  template <int dim>
  void
  Model<dim>::update_rock()
  {
    // The state of a run in time stays on its cells, and so does that of a nonlinear iteration.
    const bool       is_same_rock = nonlinear && !has_new_rock();
    const Mesh<dim> &mesh         = given.transient || is_same_rock ?
                                      rock->data.mesh :
                                      Discretization<dim>::cells_for(dof_handler, given, settings);
    auto       fresh = std::make_unique<Rock>(*this, mesh, is_same_rock ? rock->wells : nullptr);
    const auto is_inactive = [](const Rock &of, const Index c) {
      return !of.data.seals.is_active(c) && of.data.seals.statuses()[c] == CellStatus::inactive;
    };
    collectively(mesh.communicator(), [&] {
      for (Index c = 0; c < mesh.n_cells() && given.transient; ++c)
        AssertThrow(is_inactive(*fresh, c) || !is_inactive(*rock, c),
                    ExcNotApplicable("Cell ",
                                     mesh.global_index(c),
                                     " had K = 0, so it has no u that the time steps could go on "
                                     "from. Give it a small K from the start."));
    });
    fresh->data.step = std::move(rock->data.step);
    rock             = std::move(fresh);
    is_rock_new      = false;
    ++matrix_changes;
    ++method_changes;
  }

  template <int dim>
  void
  Model<dim>::set_stand_in(StandIn stand_in)
  {
    if (!nonlinear)
      nonlinear = given;
    const bool has_own = nonlinear->diffusion.depends_on_u() || nonlinear->source.depends_on_u();
    mark(std::exchange(has_own_cell_data, has_own) || has_own ? Part::diffusion : Part::conditions);
    given                    = std::move(stand_in.problem);
    source_slopes            = std::move(stand_in.source_slopes);
    tangents                 = {std::move(stand_in.tangents), {}};
    rock->wells->factors     = std::move(stand_in.well_factors);
    rock->wells->errors      = std::move(stand_in.well_errors);
    rock->data.tangent_sides = tangent_sides = std::move(stand_in.tangent_sides);
  }

  template <int dim>
  void
  Model<dim>::read_rock(Problem<dim> typical)
  {
    set_stand_in({std::move(typical)});
    update_rock();
  }

  template <int dim>
  double
  Model<dim>::flow_of_tangents(const Solution<dim> &solution) const
  {
    double sum = 0;
    for (Index c = 0; c < source_slopes.size(); ++c)
      sum += method().mesh.measure(c) * source_slopes[c] * solution.values[c];
    for (const auto &[c, point, conductance, reference] : tangents.of_source)
      if (solution.is_active(c))
        sum += conductance * (solution.value({method().mesh, c}, point) - reference);
    return sum;
  }

  /// The source is shifted on floating pieces and dropped on those that are cut off, so it may have
  /// to be read again.
  template <int dim>
  void
  Model<dim>::update_pieces()
  {
    if (pieces().exist())
      mark(Part::source);
    rock->pieces.update(given, connectivity_of(terms()), rock->data.seals);
    if (pieces().exist())
      mark(Part::source);
    if (on_any_rank(rock->data.seals.statuses() != statuses, dof_handler.mesh().communicator()))
      {
        ++matrix_changes;
        statuses = rock->data.seals.statuses();
        mark(Part::source);
      }
  }

  template <int dim>
  void
  Model<dim>::update_terms()
  {
    FixedValues new_fixed = rock->method->read_fixed_values();
    TermMatrix  new_matrix;
    for (const auto &term : terms())
      {
        term->update(method(), new_fixed);
        term->add_to_matrix(new_matrix);
      }
    for (MatrixBlock &block : new_matrix.blocks)
      block.cell = method().element_of(block.cell);
    std::stable_sort(new_matrix.blocks.begin(),
                     new_matrix.blocks.end(),
                     [](const auto &a, const auto &b) { return a.cell < b.cell; });

    const bool had_jumps = std::exchange(has_jumps, method().jumps.exist());
    if (on_any_rank(new_fixed.is_fixed != fixed_values.is_fixed ||
                      new_matrix.blocks != matrix_of_terms.blocks || has_jumps != had_jumps,
                    dof_handler.mesh().communicator()))
      ++matrix_changes;
    load_changes += has_jumps ? 1 : 0;
    fixed_values    = std::move(new_fixed);
    matrix_of_terms = std::move(new_matrix);
  }

  template <int dim>
  CellWorker<dim>
  Model<dim>::worker() const
  {
    return [&blocks     = term_matrix().blocks,
            cell_worker = method().worker(Discretization<dim>::Part::system),
            dofs        = std::vector<Index>()](const auto &cell, auto &matrix, auto &rhs) mutable {
      cell_worker(cell, matrix, rhs);
      auto block =
        std::partition_point(blocks.begin(), blocks.end(), [&](const MatrixBlock &other) {
          return other.cell < cell.index();
        });
      for (; block != blocks.end() && block->cell == cell.index(); ++block)
        {
          get_local_dofs(cell.dof_handler(), cell.index(), dofs);
          for (Index i = 0; i < block->dofs.size(); ++i)
            for (Index j = 0; j < block->dofs.size(); ++j)
              matrix(position(dofs, block->dofs[i]), position(dofs, block->dofs[j])) +=
                block->entries(i, j);
        }
    };
  }

  template <int dim>
  Solution<dim>
  Model<dim>::recover(const Potential &u, const Flows &flows) const
  {
    Solution<dim>             solution = method().recover(u, flows);
    const std::vector<double> shifts   = pieces().shifts_to_zero_mean(solution.values);
    method().shift(shifts, solution);
    for (const auto &term : terms())
      term->report(shifts, solution);
    const Seals<dim> &seals              = rock->data.seals;
    solution.statuses                    = seals.statuses();
    solution.exclusions                  = pieces().exclusions;
    solution.exclusions.n_inactive_cells = seals.count(CellStatus::inactive);
    solution.exclusions.n_cut_off_cells  = seals.count(CellStatus::cut_off);
    return solution;
  }

  template <int dim>
  bool
  Model<dim>::revise(const Solution<dim> &solution)
  {
    bool is_revised = false;
    for (const auto &term : terms())
      is_revised = term->revise(solution) || is_revised;
    if (is_revised)
      mark(Part::conditions);
    return is_revised;
  }

  template <int dim>
  AllowedRange
  Model<dim>::allowed_range() const
  {
    AllowedRange range = method().range_of(fixed_values);
    for (const auto &term : terms())
      term->widen(range);
    MPI_Comm communicator = dof_handler.mesh().communicator();
    range                 = range.over_ranks(communicator);
    if (range.low > range.high) // no cell is active
      range.include_all();
    return range;
  }

  template <int dim>
  double
  Model<dim>::conclude(const Flows &flows, Solution<dim> &solution) const
  {
    const Mesh<dim> &mesh      = method().mesh;
    const auto       source_of = [&](const Index c) {
      return mesh.measure(c) * rock->data.source[c] + flows.into(c);
    };
    return internal::conclude<dim>(
      mesh, flows.gross_outer + flows.gross_cancelled, source_of, solution);
  }

  template class Model<2>;
  template class Model<3>;
} // namespace MFD::internal
