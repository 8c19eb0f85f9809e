#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/simulation/deck_run.h>

#include <iomanip>

#include "base/communication.h"
#include "deck_contents.h"
#include "estimates/diagnosis_parts.h"
#include "inner_steps.h"

namespace MFD
{
  using namespace internal;

  class DeckRun::Implementation
  {
  public:
    Implementation(const DeckModel &model, const Settings<3> &settings)
      : model(model)
      , contents(*model.contents)
      , settings(settings)
    {
      steps.set_problem(model.mesh(), model.problem(), settings);
      for (const auto &entry : contents.schedule.wells)
        state.wells[entry.first] = {};
    }

    DeckStep
    advance()
    {
      AssertThrow(step < model.times().size(), ExcInput("The deck has no further step."));
      const bool is_recompleted = model.changes_completions(step);
      if (is_recompleted)
        steps.set_problem(model.mesh(), model.problem(step), settings);
      const unsigned int                  earlier_iterations = steps.solution.statistics.iterations;
      const std::map<std::string, double> earlier_totals     = steps.solution.budget.wells;
      steps.advance(model.times()[step], is_recompleted || contents.changes_controls(step));

      DeckStep result;
      result.time       = model.times()[step];
      result.balance    = steps.solution.balance;
      result.iterations = steps.solution.statistics.iterations - earlier_iterations;
      for (const auto &[name, plan] : contents.wells)
        result.wells[name] = record_well(name, plan, step == 0 ? 0 : earlier_totals.at(name));
      record_history();
      record_cells();
      result.mean_pressure = state.mean_pressure;
      result.summary       = contents.summary.values(state);
      ++step;
      return result;
    }

    std::vector<std::string>
    warnings() const
    {
      std::vector<std::string> all  = model.warnings();
      const std::string       &unit = model.units().pressure;
      // A rate or a drawdown then errs by about half as much.
      constexpr double most_nonlinearity = 0.02;
      if (extreme.nonlinearity > most_nonlinearity)
        all.push_back(concatenate(std::setprecision(4),
                                  "The pressure changes too much for a slightly compressible "
                                  "liquid. Its properties are taken at ",
                                  extreme.reference,
                                  ' ',
                                  unit,
                                  ", and differ by ",
                                  std::setprecision(2),
                                  100 * extreme.nonlinearity,
                                  "% at the ",
                                  std::setprecision(4),
                                  extreme.pressure,
                                  ' ',
                                  unit,
                                  " that is reached."));
      // It is negligible beside the change of the pressure, or if that is small beside a bar.
      constexpr double most_mismatch = 0.01;
      if (contents.fluid.head_mismatch >
          most_mismatch * std::max(largest_change, contents.units.bar))
        all.push_back(concatenate(
          std::setprecision(2),
          "Regions of PVTNUM whose liquids differ in density meet at various depths. The flow that "
          "this would drive is left out, and the pressures may be off by ",
          contents.fluid.head_mismatch,
          ' ',
          unit,
          "."));
      if (!revived_wells.empty())
        all.push_back(
          concatenate("These wells stopped at their limits, and flowed again once they could: ",
                      join(revived_wells),
                      ". A simulator may keep such a well shut."));
      if (step == 0)
        return all;
      // Two-point fluxes on boxes cannot lock, whatever the share of the stability term.
      if (contents.has_two_point_fluxes)
        {
          warn_of_flows(steps.solution, all);
          warn_of_values(steps.problem(), steps.solution, all);
        }
      else
        for (const std::string &warning :
             diagnose(model.mesh(), steps.problem(), Method::mixed, steps.solution, settings)
               .warnings)
          all.push_back(warning);
      return all;
    }

    /// Its copies share their contents.
    const DeckModel     model;
    const DeckContents &contents;
    InnerSteps          steps;

    /// The number of the next one.
    std::size_t step = 0;

  private:
    void
    note_pressure(const Index region, const double pressure)
    {
      if (const double share = contents.fluid.nonlinearity(region, pressure);
          share > extreme.nonlinearity)
        extreme = {share, pressure, contents.fluid.regions[region].pressure};
    }

    /// It had brought in this @p earlier_total before the step.
    DeckWellState
    record_well(const std::string &name, const WellPlan &plan, const double earlier_total)
    {
      const WellPlan::Stage &stage = at_step(plan.stages, step);
      const auto [rate, u]         = steps.solution.wells.at(name);
      WellMode mode                = steps.solution.well_modes.at(name);
      if (mode == WellMode::at_limit && std::isinf(stage.control->value))
        mode = WellMode::as_given;
      if (plan.changes_control(step))
        stopped_wells.erase(name);
      if (steps.has_stopped(name))
        stopped_wells.insert(name);
      if (mode != WellMode::stopped && stopped_wells.erase(name) > 0)
        revived_wells.insert(name);
      const double gain          = steps.solution.budget.wells.at(name) - earlier_total,
                   volume_factor = 1 / contents.fluid.regions[stage.region].shrinkage;
      Summary::Flows &flows      = state.wells.at(name);
      // A well keeps its direction throughout a step.
      const bool injects = stage.control && stage.control->value > 0;
      for (const auto &[kind, factor] : {std::pair(0, 1.), {1, volume_factor}})
        {
          flows.rates[kind] = {std::max(factor * rate, 0.), std::max(-factor * rate, 0.)};
          flows.totals[kind][injects ? 0 : 1] += factor * std::abs(gain);
        }
      flows.pressures[0] = mode == WellMode::shut ? 0 : u + stage.head;
      if (mode != WellMode::shut)
        note_pressure(stage.region, u + stage.head);
      return {rate, u + stage.head, mode, flows.totals[0][0], flows.totals[0][1]};
    }

    void
    record_history()
    {
      const double length = model.times()[step] - (step == 0 ? 0 : model.times()[step - 1]);
      for (const auto &[name, history] : contents.schedule.wells)
        if (history.begin()->first <= step)
          {
            const DeckWell &well  = at_step(history, step);
            Summary::Flows &flows = state.wells.at(name);
            const double    rate  = well.status == DeckWell::Status::open ? well.observed_rate : 0;
            flows.rates[2]        = {well.is_injector == true ? rate : 0,
                              well.is_injector == true ? 0 : rate};
            for (unsigned int direction = 0; direction < 2; ++direction)
              flows.totals[2][direction] += length * flows.rates[2][direction];
            flows.pressures[1] = well.status == DeckWell::Status::shut ? 0 : well.observed_pressure;
          }
    }

    void
    record_cells()
    {
      const Mesh<3>                          &mesh      = model.mesh();
      const LinearFluid                      &fluid     = contents.fluid;
      const std::vector<double>               pressures = model.pressures(steps.solution);
      std::multimap<GlobalIndex, std::size_t> places;
      for (const GlobalIndex block : contents.summary.blocks)
        places.emplace(block, places.size());
      state.block_pressures.assign(places.size(), 0);
      double pores = 0, sum = 0;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        {
          pores += fluid.pore_volumes[c];
          sum += fluid.pore_volumes[c] * pressures[c];
          note_pressure(fluid.region_of(mesh.global_index(c)), pressures[c]);
          largest_change =
            std::max(largest_change, std::abs(pressures[c] - fluid.initial_pressures[c]));
          for (auto [place, end] = places.equal_range(mesh.global_index(c)); place != end; ++place)
            state.block_pressures[place->second] = pressures[c];
        }
      sum_over_ranks({&pores, &sum}, mesh.communicator());
      all_reduce(state.block_pressures, MPI_SUM, mesh.communicator());
      largest_change = global_max(largest_change, mesh.communicator());
      for (const Extreme &other : all_gather(std::vector{extreme}, mesh.communicator()))
        extreme = std::tie(other.nonlinearity, other.pressure) >
                      std::tie(extreme.nonlinearity, extreme.pressure) ?
                    other :
                    extreme;
      state.mean_pressure   = sum / pores;
      state.volume_in_place = fluid.initial_volume + steps.solution.budget.stored;
    }

    const Settings<3> settings;

    Summary::State state;

    /// The pressure so far at which the liquid's properties differ most from those at the
    /// reference, and by what share.
    struct Extreme
    {
      double nonlinearity = 0, pressure = 0, reference = 0;
    } extreme;

    /// Those that their limits have stopped, and those that have left that state under the same
    /// control.
    std::set<std::string> stopped_wells, revived_wells;

    /// Of the pressure in any cell.
    double largest_change = 0;
  };

  DeckRun::DeckRun(const DeckModel &model)
    : DeckRun(model, model.settings())
  {
  }

  DeckRun::DeckRun(const DeckModel &model, const Settings<3> &settings)
    : implementation(std::make_unique<Implementation>(model, settings))
  {
  }

  DeckRun::DeckRun(DeckRun &&) noexcept = default;

  DeckRun &
  DeckRun::operator=(DeckRun &&) noexcept = default;

  DeckRun::~DeckRun() = default;

  bool
  DeckRun::is_finished() const
  {
    return implementation->step == implementation->model.times().size();
  }

  DeckStep
  DeckRun::advance()
  {
    return implementation->advance();
  }

  const std::vector<SummaryVector> &
  DeckRun::summary_vectors() const
  {
    return implementation->contents.summary.vectors;
  }

  const Solution<3> &
  DeckRun::solution() const
  {
    AssertThrow(implementation->step > 0, ExcInput("There is no solution before the first step."));
    implementation->steps.complete_solution();
    return implementation->steps.solution;
  }

  CellOutput<3>
  DeckRun::output() const
  {
    const DeckModel &model = implementation->model;
    CellOutput<3>    result(model.mesh(), solution());
    result.add("pressure",
               [pressures = model.pressures(solution())](const Index c) { return pressures[c]; });
    for (const auto &entry : model.deck().file().arrays)
      if (entry.first != "PRESSURE") // which is the initial one
        result.add(entry.first, [&, array = model.deck().array(entry.first)](const Index c) {
          return array.values[model.mesh().input_index(c)];
        });
    return result;
  }

  FlightTimes
  DeckRun::flight_times() const
  {
    const Mesh<3>      &mesh  = implementation->model.mesh();
    const LinearFluid  &fluid = implementation->contents.fluid;
    std::vector<double> porosities(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      porosities[c] = fluid.pore_volumes[c] / mesh.measure(c) *
                      fluid.regions[fluid.region_of(mesh.global_index(c))].shrinkage;
    const Solution<3> &flow = solution();
    return time_of_flight(
      mesh, implementation->steps.problem(), flow, piecewise_constant(mesh, porosities));
  }

  std::vector<std::string>
  DeckRun::warnings() const
  {
    return implementation->warnings();
  }
} // namespace MFD
