#include <mfdeal/io/frame.h>
#include <mfdeal/io/vtu.h>

#include "trial.h"

// The laws of time steps.
using namespace Laws;

namespace
{
  /// The integral of s u^power.
  template <int dim>
  double
  stored(const Model<dim> &model, const Answer &answer, const int power)
  {
    double sum = 0;
    for (Index c = 0; c < model.rock.size(); ++c)
      if (answer.values[c])
        sum += model.measures[c] * model.rock[c].storage * std::pow(*answer.values[c], power);
    return sum;
  }

  /// stored() knows only the mean of each polynomial, so s must not vary within an agglomerate.
  template <int dim>
  void
  even_out_storage(Model<dim> &model)
  {
    std::map<Index, double> first_values;
    for (Index c = 0; c < model.labels.size() && model.degree > 1; ++c)
      model.rock[c].storage =
        first_values.emplace(model.labels[c], model.rock[c].storage).first->second;
  }

  template <int dim>
  std::optional<Defect>
  distance_does_not_grow(Model<dim> model, Random &)
  {
    even_out_storage(model);
    // The steady state is u = 0, or in a closed model the initial u = 1.
    model.clear_data();
    model.is_transient = true;
    model.advection    = 0;
    for (Rock<dim> &cell : model.rock)
      cell.initial = 1;
    Run<dim> run(model);
    Defect   defect;
    for (Index step = 0; step < model.steps.size(); ++step)
      {
        const Answer answer = run.advance(step);
        const double start  = stored(model, answer, 0);
        defect.add(std::max(stored(model, answer, 2) - start, 0.),
                   start,
                   "the energy, which grows in step ",
                   step,
                   ',');
      }
    return defect;
  }

  /// Wells of any radius and skin hold their u in rock that starts at rest. The work that they do
  /// must cover the energy in the rock.
  template <int dim>
  std::optional<Defect>
  wells_add_no_energy(Model<dim> model, Random &random)
  {
    if (model.wells.empty())
      return {};
    model.clear_data();
    model.is_transient = true;
    model.advection    = 0;
    model.steps.assign(6, model.steps[0]);
    for (auto &[name, well] : model.wells)
      {
        well.radius *= random.magnitude(1, 3);
        well.skin    = random.between(-4, 0);
        well.control = WellControl::u(random.between(-1, 1));
      }
    Run<dim> run(model);
    Defect   defect;
    for (Index step = 0; step < model.steps.size(); ++step)
      {
        const double energy = 0.5 * stored(model, run.advance(step), 2);
        double       work   = 0;
        for (const auto &[name, inflow] : run.solution.budget.wells)
          work +=
            model.wells.at(name).control.value * inflow / (run.unit_of_flow() * model.units.time);
        defect.add(std::max(energy - work, 0.), energy, "the energy after step ", step);
      }
    return defect;
  }

  /// Closes a @p model and gives it sources, and returns their sum and the sum of their sizes.
  template <int dim>
  std::pair<double, double>
  close_with_sources(Model<dim> &model)
  {
    model.is_transient = true;
    model.advection = model.mean_gradient = 0;
    for (auto &[id, side] : model.sides)
      side = {};
    double sum = 0, size = 0;
    for (Index c = 0; c < model.rock.size(); ++c)
      {
        Rock<dim> &cell = model.rock[c];
        cell.reaction = cell.initial = 0;
        cell.source                  = cell.K.norm() > 0 ? cell.source + 1 : 0;
        sum += model.measures[c] * cell.source;
        size += model.measures[c] * std::abs(cell.source);
      }
    return {sum, size};
  }

  /// In a closed model each well's rate rises linearly and is reversed after the first step, until
  /// the schedule shuts it.
  template <int dim>
  std::optional<Defect>
  storage_is_what_was_given(Model<dim> model, Random &random)
  {
    even_out_storage(model);
    auto [sources, size] = close_with_sources(model);
    const double end     = std::accumulate(model.steps.begin(), model.steps.end(), 0.),
                 turn    = model.steps[0];
    for (auto &[name, well] : model.wells)
      {
        well.control.is_rate = true;
        size += std::abs(well.control.value);
        model.schedule.push_back({random.between(0.1, 1.5) * end, name});
      }
    const auto integral = [&](const double t) { return t + 0.5 * t * t / end; };
    Run<dim>   run(model);
    Defect     defect;
    double     time = 0;
    for (const double length : model.steps)
      {
        run.solution = run.solver.advance(model.units.time * length, [&](const double seconds) {
          const double t = seconds / model.units.time;
          for (const auto &[name, well] : model.wells)
            run.solver.set_well_control(name,
                                        WellControl::rate(run.unit_of_flow() * well.control.value *
                                                          (1 + t / end) * (t < turn ? 1 : -1)));
        });
        time += length;
        double given = time * sources;
        for (const WellEvent &event : model.schedule)
          {
            const double last = std::min(time, event.time);
            given += model.wells.at(event.well).control.value *
                     (2 * integral(std::min(last, turn)) - integral(last));
          }
        defect.add(stored(model, run.answer(), 1) - given, time * size, "what is stored at ", time);
        defect.add(run.solution.budget.stored / (run.unit_of_flow() * model.units.time) - given,
                   time * size,
                   "the budget at ",
                   time);
      }
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  budget_closes(Model<dim> model, Random &)
  {
    model.is_transient = true;
    Run<dim>      run(model);
    const double  least  = run.finish().flow_scale * run.unit_of_flow() * run.solver.time();
    const Budget &budget = run.solution.budget;
    double        size   = least + std::abs(budget.sources) + std::abs(budget.stored);
    for (const auto &[id, outflow] : budget.outflows)
      size += std::abs(outflow);
    Defect defect;
    defect.add(budget.imbalance(), size, "the budget");
    return defect;
  }

  /// The second half starts from a file, if the build can read it, and a well changes there.
  template <int dim>
  std::optional<Defect>
  halves_equal_the_whole(Model<dim> model, Random &random)
  {
    model.is_transient = true;
    const Index half   = model.steps.size() / 2;
    if (!model.wells.empty() && random.chance(0.5))
      model.schedule = {{std::accumulate(model.steps.begin(), model.steps.begin() + half, 0.),
                         model.wells.begin()->first}};
    Run<dim> whole(model), second(model);
    for (Index step = 0; step < half; ++step)
      whole.advance(step);
    if (optional_features()["VTK"] && !model.is_distributed)
      {
        const Folder folder;
        second.solver.resume(read_solution(
          read_mesh_file(write_vtu(CellOutput<dim>(whole.mesh, whole.solution), folder / "u.vtu")),
          second.mesh));
      }
    else
      second.solver.resume(whole.solution);
    for (Index step = half; step < model.steps.size(); ++step)
      for (Run<dim> *run : {&whole, &second})
        run->advance(step);
    Defect defect = difference(whole.answer(), second.answer());
    defect.add(whole.solution.time - second.solution.time, whole.solution.time, "the time");
    return defect;
  }

  /// Each well has its rate and a u within its limit; or its limit and a part of its rate; or no
  /// rate and a u beyond.
  template <int dim>
  std::optional<Defect>
  limits_hold(Model<dim> model, Random &random)
  {
    if (model.wells.empty() || model.mean_gradient.norm() > 0)
      return {};
    model.sides.begin()->second = {true, 0.5};
    for (auto &[name, well] : model.wells)
      {
        const double limit = random.between(0, 1),
                     rate  = random.between(-1, 1) * model.measures[0] * model.rock.size();
        well.control       = WellControl::rate(rate);
        well.limits        = rate < 0 ? WellLimits{limit} : WellLimits{-HUGE_VAL, limit};
      }
    const Answer answer = answer_of(model);
    Defect       defect;
    for (const auto &[name, well] : model.wells)
      {
        const auto [rate, u] = answer.wells.at(name);
        const double share = rate / well.control.value, excess = well.control.value < 0 ?
                                                                   well.limits.u_min - u :
                                                                   u - well.limits.u_max;
        defect.add(share - std::clamp(share - excess, 0., 1.), 1, "the condition of ", name);
      }
    return defect;
  }

  /// What the laws of time hold to.
  constexpr double to_eight_digits = 1e-8;
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(without_sources_the_distance_to_the_steady_state_does_not_grow)
{
  Trial([](auto model, Random &random) { return distance_does_not_grow(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(no_well_adds_energy)
{
  Trial([](auto model, Random &random) { return wells_add_no_energy(model, random); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(what_is_stored_is_what_was_given)
{
  Trial([](auto model, Random &random) { return storage_is_what_was_given(model, random); },
        to_eight_digits)
    .run();
}

BOOST_AUTO_TEST_CASE(the_budget_closes)
{
  Trial([](auto model, Random &random) { return budget_closes(model, random); }, to_rounding).run();
}

BOOST_AUTO_TEST_CASE(a_run_in_two_halves_equals_the_whole)
{
  Trial([](auto model, Random &random) { return halves_equal_the_whole(model, random); },
        to_eight_digits)
    .run();
}

BOOST_AUTO_TEST_CASE(a_well_keeps_its_rate_or_its_limit)
{
  Trial([](auto model, Random &random) { return limits_hold(model, random); }, to_rounding).run();
}

BOOST_AUTO_TEST_SUITE_END()
