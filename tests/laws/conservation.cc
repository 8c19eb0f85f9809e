#include <mfdeal/grid/face_modes.h>

#include "trial.h"

// What is given must come back, and no mass may be lost.
using namespace Laws;

namespace
{
  /// Whether the flow through a boundary @p face can be other than zero.
  template <int dim>
  bool
  is_open(const Run<dim> &run, const Index face)
  {
    const auto [mesh, solution] = run.resolved();
    const Index cell            = mesh.face_cells(face)[0],
                fine            = mesh.is_agglomerated() ? mesh.fine_cells(cell)[0] : cell;
    return solution.is_active(cell) &&
           run.model.rock[mesh.finest().material_id(fine)].K[dim - 1][dim - 1] > 0;
  }

  template <int dim>
  std::optional<Defect>
  fixed_values_stay(Model<dim> model, Random &random)
  {
    // One linear function on all Dirichlet sides, since two of them may share a vertex.
    Side<dim> fixed{true, random.between(0, 1), 0, 0, random.vector<dim>()};
    if (!model.cells.periods.empty())
      fixed.slope[1] = 0;
    model.mean_gradient = 0;
    for (auto &[id, side] : model.sides)
      if (side.is_dirichlet || id == 0)
        side = fixed;
    Run<dim>     run(model);
    const Answer answer = run.finish();

    const Mesh<dim>     &mesh = run.resolved().first;
    const FaceModes<dim> modes(mesh);
    const auto           given = [&](const Point<dim> &x) {
      return run.solver.problem().condition(0).value.value({mesh.finest(), 0}, x);
    };
    Defect defect;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (!mesh.at_boundary(f) || !model.sides[mesh.boundary_id(f)].is_dirichlet ||
          !is_open(run, f) || modes.n_modes(f) == 0)
        continue;
      else if (model.method == Method::nodal)
        for (const Index v : mesh.face_vertices(f))
          defect.add(run.solution.vertex_values[v] - given(mesh.vertices()[v]),
                     model.units.drop,
                     "u at vertex ",
                     v);
      else
        defect.add(run.resolved().second.face_values[modes.first(f)] -
                     given(mesh.centroid(mesh.face_cells(f)[0]) + modes[f][0].moment),
                   model.units.drop,
                   "u on face ",
                   f);
    for (const auto &[name, well] : answer.wells)
      if (const auto [is_rate, value] = model.wells[name].control; is_rate)
        defect.add(well.rate - value, answer.flow_scale, "the rate of ", name);
      else
        defect.add(well.u - value, 1, "u in ", name);
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  mass_balances(Model<dim> model, Random &)
  {
    model.is_transient = false;
    model.advection    = 0;
    // The answer has one value for a cell, and for all cells of an agglomerate.
    model.has_graded_reaction = false;
    for (Rock<dim> &cell : model.rock)
      cell.reaction = model.labels.empty() ? cell.reaction : model.rock[0].reaction;
    Run<dim>     run(model);
    const Answer answer = run.finish();

    Defect              defect;
    std::vector<double> inflows(model.rock.size());
    double              scale = answer.flow_scale;
    for (Index c = 0; c < inflows.size(); ++c)
      if (answer.values[c])
        scale +=
          std::abs(inflows[c] = model.measures[c] * (model.rock[c].source -
                                                     model.rock[c].reaction * *answer.values[c]));
    double net = std::accumulate(inflows.begin(), inflows.end(), 0.);
    for (const auto &[name, well] : answer.wells)
      net += well.rate;
    for (const auto &[id, outflow] : answer.outflows)
      net -= outflow;
    defect.add(net, scale, "the sum of all flows");

    for (Index i = 0; i < model.connections.size(); ++i)
      {
        const auto [a, b] = model.connections[i].cells;
        const double flow =
          answer.values[a] && answer.values[b] ?
            model.connections[i].conductance * (*answer.values[a] - *answer.values[b]) :
            0;
        defect.add(answer.connection_flows[i] - flow, scale, "the flow through connection ", i);
        inflows[a] -= flow;
        inflows[b] += flow;
      }
    if (model.method != Method::mixed)
      return defect;
    const auto [mesh, solution] = run.resolved();
    std::vector<double> nets    = solution.well_flows;
    nets.resize(mesh.n_cells());
    for (Index c = 0; c < mesh.finest().n_cells(); ++c)
      nets[mesh.parent(c)] += run.unit_of_flow() * inflows[mesh.finest().material_id(c)];
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        for (const Index f : mesh.cell_faces(c))
          nets[c] -= mesh.face_sign(c, f) * solution.face_fluxes[f];
        defect.add(nets[c],
                   scale * run.unit_of_flow(),
                   "the sum of the flows of cell ",
                   mesh.global_index(c));
      }
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  rate_comes_back(Model<dim> model, Random &random)
  {
    if (model.wells.empty() || model.mean_gradient.norm() > 0)
      return {};
    model.is_transient = false;
    auto &[name, well] = *std::next(model.wells.begin(), random.below(model.wells.size()));
    if (!well.control.is_rate)
      well.control = WellControl::rate(answer_of(model).wells.at(name).rate);
    Run<dim> run(model);
    Answer   before = run.finish();
    run.solver.set_well_control(name, WellControl::u(run.solution.wells.at(name).u));
    Answer after = run.finish();
    // If the well is the first to fix a level, the other pieces are now cut off.
    for (Index c = 0; c < after.values.size(); ++c)
      if (!after.values[c])
        return Defect{std::abs(before.wells[name].rate - after.wells[name].rate) /
                        before.flow_scale,
                      "the rate of " + name};
    return difference(before, after);
  }

  /// Adds a source with this @p total to a @p cell, or to all of its agglomerate.
  template <int dim>
  void
  spread_source(const double total, const Index cell, Model<dim> &model)
  {
    const auto is_part = [&](const Index c) {
      return model.labels.empty() ? c == cell : model.labels[c] == model.labels[cell];
    };
    double volume = 0;
    for (Index c = 0; c < model.rock.size(); ++c)
      volume += is_part(c) ? model.measures[c] : 0;
    for (Index c = 0; c < model.rock.size(); ++c)
      model.rock[c].source += is_part(c) ? total / volume : 0;
  }

  template <int dim>
  std::optional<Defect>
  responses_are_reciprocal(Model<dim> model, Random &random)
  {
    model.advection = 0;
    model.clear_data();
    // Each experiment injects at one place and withdraws at another, so that a closed model takes
    // it.
    std::array<Model<dim>, 2> models = {model, model};
    for (Model<dim> &experiment : models)
      for (const double inflow : {1., -1.})
        if (const auto well = experiment.wells.find(concatenate('W', 1 + random.below(3)));
            well != experiment.wells.end() && well->second.control.is_rate)
          well->second.control.value += inflow;
        else if (const Index c = random.below(model.rock.size()); model.rock[c].K.norm() > 0)
          spread_source(inflow, c, experiment);

    const std::array<Answer, 2> answers = {answer_of(models[0]), answer_of(models[1])};
    std::array<double, 2>       responses{};
    for (const unsigned int i : {0, 1})
      {
        for (Index c = 0; c < model.rock.size(); ++c)
          responses[i] +=
            models[i].rock[c].source * model.measures[c] * answers[1 - i].values[c].value_or(0);
        for (const auto &[name, well] : models[i].wells)
          responses[i] += well.control.value * answers[1 - i].wells.at(name).u;
      }
    Defect defect;
    defect.add(responses[0] - responses[1],
               std::sqrt(answers[0].value_scale * answers[1].value_scale),
               "the response");
    return defect;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(what_is_given_stays)
{
  Trial([](auto model, Random &random) { return fixed_values_stay(model, random); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(mass_is_conserved)
{
  Trial([](auto model, Random &random) { return mass_balances(model, random); }, to_rounding).run();
}

BOOST_AUTO_TEST_CASE(a_well_at_the_u_of_its_rate_gives_that_rate)
{
  Trial([](auto model, Random &random) { return rate_comes_back(model, random); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(source_and_response_can_change_places)
{
  Trial([](auto model, Random &random) { return responses_are_reciprocal(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_SUITE_END()
