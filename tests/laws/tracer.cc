#include <mfdeal/transport/flight_times.h>
#include <mfdeal/transport/transport.h>

#include "base/communication.h"
#include "trial.h"

// The laws of a tracer in the steady flow of a model.
using namespace Laws;

namespace
{
  /// A tracer as plain numbers, by the model's cells. Its times are in flushes of the pore volume.
  struct Dye
  {
    std::vector<double> porosities, initial;

    /// In what enters by the sides, by the wells and by the sources.
    std::array<double, 3> inflows{};
    Dispersion            dispersion = {};
    double                decay = 0, step = 0;
  };

  /// Makes a @p model steady and mixed, and draws a tracer between 2 and 3 for it.
  template <int dim>
  Dye
  draw_dye(Model<dim> &model, Random &random)
  {
    model.is_transient = false;
    model.advection    = 0;
    model.method       = Method::mixed;
    Dye dye;
    for (Index c = 0; c < model.rock.size(); ++c)
      {
        dye.porosities.push_back(random.chance(0.05) ? 0 : random.magnitude(0.01, 0.4));
        dye.initial.push_back(random.chance(0.5) ? 2 : 3);
      }
    for (double &value : dye.inflows)
      value = random.between(2, 3);
    if (random.chance(0.4))
      dye.dispersion = {random.magnitude(1e-3, 0.3),
                        random.one_of<double>({0, 1e-3}),
                        random.one_of<double>({0, 1e-3}),
                        random.chance(0.5)};
    dye.step = random.magnitude(1e-2, 30);
    return dye;
  }

  /// A dye in a flow that the library has solved. All is collective.
  template <int dim>
  struct DyedRun : Run<dim>
  {
    DyedRun(const Model<dim> &model, const Dye &dye)
      : Run<dim>(model)
      , dye(dye)
      , flows(this->finish())
    {
    }

    static ScalarCoefficient<dim>
    by_cell(const std::vector<double> &values)
    {
      return [values](const CellAccessor<dim> &cell, const Point<dim> &) {
        return values[cell.material_id()];
      };
    }

    /// The time in which the model's flows would fill a tenth of its volume.
    double
    flush() const
    {
      return 0.1 * this->mesh.volume() / (flows.flow_scale * this->unit_of_flow());
    }

    /// The result of two steps.
    Solution<dim>
    carry() const
    {
      const double length = this->model.units.length;
      Tracer<dim>  tracer{by_cell(dye.porosities),
                         by_cell(dye.initial),
                         {{}, {}, dye.inflows[2]},
                         dye.dispersion,
                         dye.decay / flush()};
      for (const auto &side : this->model.sides)
        tracer.inflows.sides[side.first] = dye.inflows[0];
      for (const auto &well : this->model.wells)
        tracer.inflows.wells[well.first] = dye.inflows[1];
      tracer.dispersion.longitudinal *= length;
      tracer.dispersion.transverse *= length;
      tracer.dispersion.molecular *= length * length / flush();
      // Few substeps keep the laws quick, and make many cells fast.
      Transport<dim> transport(this->mesh, this->solver.problem(), this->solution, tracer, {2, 6});
      transport.advance(dye.step * flush());
      return transport.advance(0.3 * dye.step * flush());
    }

    /// The mean of a tracer over the pores of each of the model's cells, or 0 if it took no part.
    std::vector<double>
    values_of(const Solution<dim> &tracer) const
    {
      const Mesh<dim>    &cells = this->resolved().first;
      std::vector<double> values(dye.initial.size());
      for (Index c = 0; c < cells.finest().n_cells(); ++c)
        values[cells.finest().material_id(c)] = tracer.values[cells.parent(c)];
      internal::all_reduce(values, MPI_SUM, cells.communicator());
      return values;
    }

    /// The integral of phi times value_in(cell of the model) over the active cells.
    double
    over_pores(const std::function<double(Index)> &value_in) const
    {
      double sum = 0;
      for (Index c = 0; c < dye.initial.size(); ++c)
        sum += flows.values[c] ? this->model.measures[c] * dye.porosities[c] * value_in(c) : 0;
      return sum * std::pow(this->model.units.length, dim);
    }

    const Dye    dye;
    const Answer flows;
  };

  template <int dim>
  std::optional<Defect>
  tracer_is_kept(Model<dim> model, Random &random)
  {
    Dye dye = draw_dye(model, random);
    // The mean of phi c on an agglomerate is the product of their means if one is constant.
    for (Index c = 0; c < model.labels.size(); ++c)
      dye.initial[c] = dye.initial[internal::position(model.labels, model.labels[c])];
    const bool is_constant = random.chance(0.3);
    if (is_constant)
      {
        dye.initial.assign(dye.initial.size(), 2);
        dye.inflows.fill(2);
      }
    else
      dye.decay = random.one_of<double>({0, 0, 0.5});
    const DyedRun<dim> run(model, dye);
    const double       pores = run.over_pores([](Index) { return 1; });
    if (pores == 0)
      return {};
    const Solution<dim>       tracer = run.carry();
    const std::vector<double> values = run.values_of(tracer);

    Defect defect;
    for (Index c = 0; c < values.size(); ++c)
      if (run.flows.values[c])
        defect.add(
          std::max({(dye.decay > 0 ? 0 : 2) - values[c], values[c] - (is_constant ? 2 : 3), 0.}),
          1,
          "the range, in cell ",
          c,
          ',');
    Budget budget      = tracer.budget;
    budget.stored      = run.over_pores([&](const Index c) { return values[c] - dye.initial[c]; });
    const double scale = pores + tracer.time * run.flows.flow_scale * run.unit_of_flow();
    defect.add(budget.imbalance(), scale, "the amount of tracer");

    // The water of the flow's own solution has brought it, which is known to that one's accuracy.
    const double water_scale = 1e3 * scale;
    for (const auto &[name, well] : run.solution.wells)
      if (is_constant || well.rate > 0)
        defect.add(budget.wells.at(name) - tracer.time * well.rate * dye.inflows[1],
                   water_scale,
                   "the tracer of ",
                   name);
    for (const auto &[id, outflow] : run.solution.boundary_fluxes)
      if (is_constant)
        defect.add(budget.outflows.at(id) - 2 * tracer.time * outflow,
                   water_scale,
                   "the tracer through side ",
                   id);
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  tracer_is_invariant(Model<dim> model, Random &random)
  {
    Dye dye   = draw_dye(model, random);
    dye.decay = random.one_of<double>({0, 0.5});
    const DyedRun<dim> run(model, dye);
    const double       pores = run.over_pores([](Index) { return 1; });
    if (pores == 0)
      return {};
    const std::vector<double> before = run.values_of(run.carry());

    model.is_distributed = !model.is_distributed;
    model.units          = model.units.level == 0 ? Units::field() : Units();
    model.numbering      = model.labels.empty() ? 1 + random.below(1000) : 0;
    model.frame[0] *= -1;
    const DyedRun<dim>        other(model, dye);
    const std::vector<double> after = other.values_of(other.carry());
    Defect                    defect;
    defect.add(run.over_pores([&](const Index c) { return std::abs(after[c] - before[c]); }),
               pores,
               "the tracer");
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  times_fill_the_pores(Model<dim> model, Random &random)
  {
    const Dye          dye = draw_dye(model, random);
    const DyedRun<dim> run(model, dye);
    const double       pores = run.over_pores([](Index) { return 1; });
    if (pores == 0)
      return {};
    const FlightTimes times =
      time_of_flight(run.mesh, run.solver.problem(), run.solution, run.by_cell(dye.porosities));
    const double flow_scale = 10 * run.flows.flow_scale * run.unit_of_flow();

    Defect defect;
    defect.add(times.mean_travel_time * times.flow + times.stagnant_volume - pores,
               pores,
               "the mean travel time");
    double flow = 0;
    for (const FlowPair &pair : times.pairs)
      flow += pair.flow;
    defect.add(flow - times.flow, flow_scale, "the flow of the pairs");
    for (const auto &[sign, ends] : {std::pair(1, times.inlets), {-1, times.outlets}})
      for (const FlowEnd &end : ends)
        if (!end.well.empty())
          defect.add(end.flow - sign * run.solution.wells.at(end.well).rate,
                     flow_scale,
                     "the flow of ",
                     end.well);
    for (Index c = 0; c < times.from_inflow.size(); ++c)
      defect.add(!(times.from_inflow[c] > 0 && times.to_outflow[c] > 0), 1, "the sign of a time");
    return defect;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(a_tracer_keeps_its_amount_its_range_and_a_constant)
{
  Trial([](auto model, Random &random) { return tracer_is_kept(model, random); }, 1e-8).run();
}

BOOST_AUTO_TEST_CASE(a_tracer_depends_on_no_ranks_units_numbering_or_mirror)
{
  // A well's index has the error of an adaptive quadrature.
  Trial([](auto model, Random &random) { return tracer_is_invariant(model, random); },
        20 * to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(the_travel_times_fill_the_swept_pores)
{
  Trial([](auto model, Random &random) { return times_fill_the_pores(model, random); }, 1e-6).run();
}

BOOST_AUTO_TEST_SUITE_END()
