#include "run.h"

#include <mfdeal/grid/repair.h>

#include <deal.II/base/mpi.h>

namespace Laws
{
  namespace
  {
    /// The new number of each of @p n things under a @p numbering.
    std::vector<Index>
    new_numbers(const Index n, const unsigned int numbering)
    {
      std::vector<Index> numbers(n);
      std::iota(numbers.begin(), numbers.end(), 0);
      if (numbering > 0)
        std::shuffle(numbers.begin(), numbers.end(), std::mt19937(numbering));
      return numbers;
    }

    template <int dim>
    Point<dim>
    placed(const Model<dim> &model, const Point<dim> &x)
    {
      return model.units.origin * Generators::unit_extent<dim>() +
             model.units.length * (model.frame * x);
    }

    /// The cells as the library gets them. A mirror turns their faces inside out.
    template <int dim>
    CellList<dim>
    placed_cells(const Model<dim> &model)
    {
      // The numbering decides which of several fine vertices that serve alike becomes a node of an
      // agglomerate, and how a jagged surface is merged into faces.
      const bool               keeps_vertices = !model.labels.empty();
      const CellList<dim>     &given          = model.cells;
      const std::vector<Index> numbers        = new_numbers(given.n_cells(), model.numbering),
                               vertex_numbers = new_numbers(given.vertices.size(),
                                                            keeps_vertices ? 0 : model.numbering);
      std::vector<Index> order(given.n_cells());
      for (Index c = 0; c < given.n_cells(); ++c)
        order[numbers[c]] = c;

      CellList<dim> cells = given;
      cells.shapes.clear();
      cells.material_ids.clear();
      cells.connectivity = {};
      for (const Index c : order)
        if (const auto list = given.connectivity[c]; dealii::determinant(model.frame) > 0)
          cells.add_cell(given.shapes[c], {list.begin(), list.end()}, c);
        else if (dim == 2)
          cells.add_cell(given.shapes[c],
                         {std::reverse_iterator(list.end()), std::reverse_iterator(list.begin())},
                         c);
        else
          {
            auto faces = given.faces(c);
            for (std::vector<Index> &face : faces)
              std::reverse(face.begin(), face.end());
            cells.add_polyhedron(faces, c);
          }
      recognize_shapes(cells);
      internal::renumber_vertices(cells, vertex_numbers);
      for (Index v = 0; v < given.vertices.size(); ++v)
        cells.vertices[vertex_numbers[v]] = placed(model, given.vertices[v]);
      for (Period<dim> &period : cells.periods)
        period.shift = model.units.length * (model.frame * period.shift);
      return cells;
    }

    template <int dim>
    Mesh<dim>
    agglomerated(const Model<dim> &model, Mesh<dim> fine)
    {
      if (model.labels.empty())
        return fine;
      std::vector<Index> labels(fine.n_cells());
      for (Index c = 0; c < fine.n_cells(); ++c)
        labels[c] = model.labels[fine.material_id(c)];
      return {std::make_shared<const Mesh<dim>>(std::move(fine)), labels};
    }

    /// The coefficient that has value_of(rock) on each cell, or the constant zero.
    template <int dim, typename Function>
    auto
    by_rock(const Model<dim> &model, const Function &value_of)
    {
      using T                          = decltype(value_of(model.rock[0]));
      const std::vector<Index> numbers = new_numbers(model.rock.size(), model.numbering);
      std::vector<T>           values(numbers.size());
      for (Index c = 0; c < numbers.size(); ++c)
        values[numbers[c]] = value_of(model.rock[c]);
      return values == std::vector<T>(values.size()) ? Coefficient<dim, T>() :
                                                       Coefficient<dim, T>::by_cell(values);
    }

    template <int dim>
    double
    flow_unit(const Units &units)
    {
      return units.diffusion * units.drop * std::pow(units.length, dim - 2);
    }

    template <int dim>
    BoundaryCondition<dim>
    make_condition(const Model<dim> &model, const Side<dim> &side)
    {
      const Units         &units  = model.units;
      const Tensor<1, dim> slope  = units.drop / units.length * (model.frame * side.slope);
      const Point<dim>     origin = placed(model, {});
      const double         value  = units.level + units.drop * side.value;
      return {side.is_dirichlet,
              slope.norm() == 0 ? ScalarCoefficient<dim>(value) :
                                  ScalarCoefficient<dim>([=](const Point<dim> &x) {
                                    return value + slope * (x - origin);
                                  }),
              side.flux * units.diffusion * units.drop / units.length,
              side.transfer * units.diffusion / units.length};
    }

    /// Makes the data of a @p problem depend on u as its @p model says.
    template <int dim>
    void
    add_nonlinearity(const Model<dim> &model, Problem<dim> &problem)
    {
      const Units        units  = model.units;
      const Nonlinearity shares = model.nonlinearity;
      const auto         plain = [units](const double u) { return (u - units.level) / units.drop; };
      const auto with_outflow  = [plain](const ScalarCoefficient<dim> &datum, const double factor) {
        return [=](const CellAccessor<dim> &cell, const Point<dim> &x, const double u) {
          return datum.value(cell, x) + factor * Nonlinearity::outflow(plain(u));
        };
      };
      const double flux = units.diffusion * units.drop / units.length;
      if (shares.diffusion != 0)
        problem.diffusion = [=, K = problem.diffusion](
                              const CellAccessor<dim> &cell, const Point<dim> &x, const double u) {
          return std::exp(shares.diffusion * std::tanh(plain(u))) * K.value(cell, x);
        };
      if (shares.sink != 0)
        problem.source = with_outflow(problem.source, -shares.sink * flux / units.length);
      for (auto &[id, condition] : problem.boundary_conditions)
        if (shares.sides != 0 && !condition.is_dirichlet && !condition.is_no_flow())
          condition.flux = with_outflow(condition.flux, shares.sides * flux);
    }

    template <int dim>
    Settings<dim>
    settings_of(const Model<dim> &model)
    {
      Settings<dim> settings      = tight<dim>(model.stabilization);
      settings.degree             = model.degree;
      settings.solver.direct      = model.is_direct;
      settings.agglomerate_rock   = model.agglomerate_rock;
      settings.multiscale.n_modes = model.n_modes;
      return settings;
    }
  } // namespace

  template <int dim>
  Mesh<dim>
  make_mesh(const Model<dim> &model)
  {
    Mesh<dim> whole = agglomerated(model, Mesh<dim>(placed_cells(model)));
    return model.is_distributed ? agglomerated(model, spread_out(whole)) : std::move(whole);
  }

  template <int dim>
  Problem<dim>
  make_problem(const Model<dim> &model)
  {
    const Units &units      = model.units;
    const double per_volume = units.diffusion / (units.length * units.length);
    Problem<dim> problem;
    problem.diffusion = by_rock(model, [&](const Rock<dim> &cell) {
      return units.diffusion * dealii::symmetrize(model.frame * Tensor<2, dim>(cell.K) *
                                                  dealii::transpose(model.frame));
    });
    const auto reaction =
      by_rock(model, [&](const Rock<dim> &cell) { return per_volume * cell.reaction; });
    const auto source =
      by_rock(model, [&](const Rock<dim> &cell) { return per_volume * units.drop * cell.source; });
    problem.reaction = reaction;
    problem.source   = by_rock(model, [&](const Rock<dim> &cell) {
      return per_volume * (units.drop * cell.source + units.level * cell.reaction);
    });
    if (model.has_graded_reaction)
      {
        const Tensor<1, dim> slope  = model.frame * Point<dim>::unit_vector(0) / units.length;
        const auto           graded = [=, origin = placed(model, {})](const CellAccessor<dim> &cell,
                                                            const Point<dim>        &x) {
          return reaction.value(cell, x) * (1 + slope * (x - origin));
        };
        problem.reaction = graded;
        problem.source   = [=](const CellAccessor<dim> &cell, const Point<dim> &x) {
          return source.value(cell, x) + units.level * graded(cell, x);
        };
      }
    problem.advection     = units.diffusion / units.length * (model.frame * model.advection);
    problem.mean_gradient = units.drop / units.length * (model.frame * model.mean_gradient);
    for (const auto &[id, side] : model.sides)
      problem.boundary_conditions[id] = make_condition(model, side);
    for (const auto &[name, well] : model.wells)
      {
        const auto [is_rate, value] = well.control;
        problem.wells[name]         = {
                  placed(model, well.from),
                  placed(model, well.to),
                  units.length * well.radius,
                  {is_rate, is_rate ? flow_unit<dim>(units) * value : units.level + units.drop * value},
                  well.skin};
        problem.wells[name].limits = {units.level + units.drop * well.limits.u_min,
                                      units.level + units.drop * well.limits.u_max};
        for (const auto &[from, to, radius, skin, index, cell] : well.further_intervals)
          problem.wells[name].further_intervals.push_back(
            {placed(model, from),
             placed(model, to),
             units.length * radius,
             skin,
             index ? std::optional(*index * flow_unit<dim>(units) / units.drop) : std::nullopt});
      }
    if (!model.barriers.empty())
      problem.barriers = [barriers = model.barriers, units](const CellAccessor<dim> &cell,
                                                            const unsigned int       f) {
        const Index a = cell.material_id(), b = cell.neighbor(f).material_id();
        const auto  found = barriers.find(std::minmax(a, b));
        return found == barriers.end() ?
                 Barrier() :
                 Barrier{found->second.resistance * units.length / units.diffusion,
                         found->second.multiplier};
      };
    const std::vector<Index> numbers = new_numbers(model.rock.size(), model.numbering);
    for (const auto &[cells, conductance] : model.connections)
      problem.connections.push_back(
        {{numbers[cells[0]], numbers[cells[1]]}, conductance * flow_unit<dim>(units) / units.drop});
    if (model.is_transient)
      problem.transient = {
        by_rock(model,
                [&](const Rock<dim> &cell) { return per_volume * units.time * cell.storage; }),
        by_rock(model,
                [&](const Rock<dim> &cell) { return units.level + units.drop * cell.initial; })};
    for (const WellEvent &event : model.schedule)
      problem.transient->schedule.push_back({units.time * event.time, event.well});
    add_nonlinearity(model, problem);
    return problem;
  }

  template <int dim>
  Run<dim>::Run(const Model<dim> &model)
    : model(model)
    , mesh(make_mesh(model))
    , solver(mesh, make_problem(model), model.method, settings_of(model))
  {
  }

  template <int dim>
  Answer
  Run<dim>::finish()
  {
    if (!model.is_transient)
      solution = solver.solve();
    for (Index step = 0; model.is_transient && step < model.steps.size(); ++step)
      solution = solver.advance(model.units.time * model.steps[step]);
    return answer();
  }

  template <int dim>
  Answer
  Run<dim>::advance(const Index number)
  {
    solution = solver.advance(model.units.time * model.steps[number]);
    return answer();
  }

  template <int dim>
  double
  Run<dim>::unit_of_flow() const
  {
    return flow_unit<dim>(model.units);
  }

  template <int dim>
  Answer
  Run<dim>::answer() const
  {
    // Rounding can spoil the local problems of extreme cells. The run must then say so.
    AssertThrow(!solution.fine || solution.has_trusted_flows(),
                ExcInput("The multiscale flows are not trusted."));
    const Index         n = model.rock.size();
    std::vector<double> values(n), is_active(n);
    const auto [cells, result_on_cells] = resolved();
    for (Index c = 0; c < mesh.finest().n_cells(); ++c)
      {
        values[mesh.finest().material_id(c)]    = result_on_cells.values[cells.parent(c)];
        is_active[mesh.finest().material_id(c)] = result_on_cells.is_active(cells.parent(c));
      }
    dealii::Utilities::MPI::sum(values, mesh.communicator(), values);
    dealii::Utilities::MPI::sum(is_active, mesh.communicator(), is_active);

    // Where nothing fixes the level, u has zero mean in any units.
    double integral = 0, size = 0, volume = 0;
    for (Index c = 0; c < n; ++c)
      {
        integral += model.measures[c] * values[c];
        size += model.measures[c] * std::abs(values[c]);
        volume += model.measures[c];
      }
    const double level = std::abs(integral) <= 1e-6 * size ? 0 : model.units.level;

    Answer result;
    result.is_multiscale = solution.fine != nullptr;
    result.flow_scale    = 1e-3 * volume;
    for (Index c = 0; c < n; ++c)
      {
        result.values.push_back(
          is_active[c] > 0 ? std::optional((values[c] - level) / model.units.drop) : std::nullopt);
        result.value_scale = std::max(result.value_scale, std::abs(result.values[c].value_or(0)));
        result.flow_scale += is_active[c] * model.measures[c] * std::abs(model.rock[c].source);
      }
    for (const auto &[id, outflow] : solution.boundary_fluxes)
      result.flow_scale += std::abs(result.outflows[id] = outflow / unit_of_flow());
    for (const auto &[name, well] : solution.wells)
      {
        result.wells[name] = {well.rate / unit_of_flow(), (well.u - level) / model.units.drop};
        result.flow_scale += std::abs(result.wells[name].rate);
        result.value_scale = std::max(result.value_scale, std::abs(result.wells[name].u));
      }
    for (const double flow : solution.connection_flows)
      result.flow_scale += std::abs(result.connection_flows.emplace_back(flow / unit_of_flow()));
    return result;
  }

  Defect
  difference(const Answer &a, const Answer &b)
  {
    const double value_scale = std::min(a.value_scale, b.value_scale),
                 flow_scale  = std::min(a.flow_scale, b.flow_scale);
    Defect defect;
    for (Index c = 0; c < a.values.size(); ++c)
      if (a.values[c] && b.values[c])
        defect.add(*a.values[c] - *b.values[c], value_scale, "u in cell ", c);
      else
        defect.add(a.values[c] || b.values[c], 1, "whether cell ", c, " is active");
    for (const auto &[id, outflow] : a.outflows)
      defect.add(outflow - b.outflows.at(id), flow_scale, "the flow through side ", id);
    for (const auto &[name, well] : a.wells)
      {
        defect.add(well.rate - b.wells.at(name).rate, flow_scale, "the rate of ", name);
        defect.add(well.u - b.wells.at(name).u, value_scale, "u in ", name);
      }
    for (Index i = 0; i < a.connection_flows.size(); ++i)
      defect.add(a.connection_flows[i] - b.connection_flows.at(i),
                 flow_scale,
                 "the flow through connection ",
                 i);
    return defect;
  }

#define INSTANTIATE(dim)                                  \
  template Problem<dim> make_problem(const Model<dim> &); \
  template Mesh<dim>    make_mesh(const Model<dim> &);    \
  template class Run<dim>;
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace Laws
