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

  template <int dim>
  std::optional<Defect>
  distance_does_not_grow(Model<dim> model, Random &)
  {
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

  /// In a closed model with given rates. They are reversed after the first step if asked.
  template <int dim>
  std::optional<Defect>
  storage_is_what_was_given(Model<dim> model, const bool reverses_rates)
  {
    model.is_transient = true;
    model.advection = model.mean_gradient = 0;
    for (auto &[id, side] : model.sides)
      side = {};
    double sources = 0, rates = 0, size = 0;
    for (Index c = 0; c < model.rock.size(); ++c)
      {
        Rock<dim> &cell = model.rock[c];
        cell.reaction = cell.initial = 0;
        cell.source                  = cell.K.norm() > 0 ? cell.source + 1 : 0;
        sources += model.measures[c] * cell.source;
        size += model.measures[c] * std::abs(cell.source);
      }
    for (auto &[name, well] : model.wells)
      {
        well.control.is_rate = true;
        rates += well.control.value;
        size += std::abs(well.control.value);
      }
    Run<dim> run(model);
    Defect   defect;
    double   given = 0, time = 0;
    for (Index step = 0; step < model.steps.size(); ++step)
      {
        if (step == 1 && reverses_rates)
          {
            rates = -rates;
            for (const auto &[name, well] : model.wells)
              run.solver.set_well_control(
                name, WellControl::rate(-run.unit_of_flow() * well.control.value));
          }
        time += model.steps[step];
        given += model.steps[step] * (sources + rates);
        defect.add(stored(model, run.advance(step), 1) - given,
                   time * size,
                   "what is stored after step ",
                   step);
      }
    return defect;
  }

  template <int dim>
  std::optional<Defect>
  halves_equal_the_whole(Model<dim> model, Random &)
  {
    model.is_transient = true;
    const Answer whole = answer_of(model);
    Model<dim>   first = model;
    first.steps.resize(model.steps.size() / 2);
    model.steps.erase(model.steps.begin(), model.steps.begin() + first.steps.size());
    const Answer middle = answer_of(first);
    for (Index c = 0; c < model.rock.size(); ++c)
      model.rock[c].initial = middle.values[c].value_or(0);
    return difference(whole, accepted_answer(model));
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(without_sources_the_distance_to_the_steady_state_does_not_grow)
{
  Trial([](auto model, Random &random) { return distance_does_not_grow(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(what_is_stored_is_what_was_given)
{
  Trial([](auto model, Random &) { return storage_is_what_was_given(model, false); }, to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(a_new_rate_holds_from_its_time_on)
{
  Trial(
    [](auto model, Random &) {
      return model.wells.empty() ? std::nullopt : storage_is_what_was_given(model, true);
    },
    to_rounding,
    {{"BDF2 reaches back across a jump of the data"}})
    .run();
}

BOOST_AUTO_TEST_CASE(a_run_in_two_halves_equals_the_whole)
{
  Trial([](auto model, Random &random) { return halves_equal_the_whole(model, random); },
        to_rounding,
        {{"the cells' values are not the whole state of a run"}})
    .run();
}

BOOST_AUTO_TEST_SUITE_END()
