#include "trial.h"

// What does not belong to the problem must not change its answer.
using namespace Laws;

namespace
{
  /// The law that @p change, which is given a model and random numbers, does not change the answer.
  template <typename Change>
  Trial
  invariance(const Change &change)
  {
    return {[change](auto model, Random &random) -> std::optional<Defect> {
              const Answer before = answer_of(model);
              change(model, random);
              Defect defect = difference(before, accepted_answer(model));
              // A well's index has the error of an adaptive quadrature, and a weak multiscale mode
              // that of a
              // solver.
              constexpr double allowance = 20;
              defect.size /= model.wells.empty() && !before.is_multiscale ? 1 : allowance;
              return defect;
            },
            to_rounding};
  }

  /// Turns a model, and mirrors it every other time. A zero of K must stay on an axis.
  template <int dim>
  void
  turn(Model<dim> &model, Random &random)
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (model.has_sealed_axis())
        model.frame[d] = Point<dim>::unit_vector((d + 1) % dim);
      else
        {
          model.frame[d] = random.vector<dim>();
          for (unsigned int earlier = 0; earlier < d; ++earlier)
            model.frame[d] -= (model.frame[d] * model.frame[earlier]) * model.frame[earlier];
          model.frame[d] /= model.frame[d].norm();
        }
    if (random.chance(0.5))
      model.frame[0] *= -1;
  }

  template <int dim>
  std::optional<Defect>
  new_data_equal_a_new_solver(Model<dim> model, Random &random)
  {
    model.is_transient = false;
    const Answer fresh = answer_of(model);

    Model<dim> earlier = model;
    for (Rock<dim> &cell : earlier.rock)
      cell = {random.magnitude(0.1, 10) * cell.K, random.between(-1, 1), cell.reaction};
    earlier.mean_gradient         = 0;
    earlier.sides.begin()->second = {true, 1};
    for (auto &[name, well] : earlier.wells)
      well.control = WellControl::u(0);
    Run<dim> run(earlier);
    run.finish();

    const Problem<dim> problem = make_problem(model);
    run.solver.set_diffusion(problem.diffusion);
    run.solver.set_source(problem.source);
    run.solver.set_mean_gradient(problem.mean_gradient);
    for (const auto &[id, condition] : problem.boundary_conditions)
      run.solver.set_boundary_condition(id, condition);
    for (const auto &[name, well] : problem.wells)
      run.solver.set_well_control(name, well.control);
    run.solution = run.solver.solve(run.solution);
    return difference(fresh, run.answer());
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(turning_and_mirroring_change_nothing)
{
  invariance([](auto &model, Random &random) { turn(model, random); }).run();
}

BOOST_AUTO_TEST_CASE(renumbering_changes_nothing)
{
  invariance([](auto &model, Random &random) { model.numbering = 1 + random.below(1000); }).run();
}

BOOST_AUTO_TEST_CASE(other_units_change_nothing)
{
  invariance([](auto &model, Random &random) {
    model.units = model.units.level == 0 ? Units::field() :
                                           Units{random.magnitude(1e-6, 1e6),
                                                 random.magnitude(1e-20, 1e10),
                                                 random.magnitude(1e-6, 1e6)};
  }).run();
}

BOOST_AUTO_TEST_CASE(the_ranks_and_the_solver_change_nothing)
{
  invariance([](auto &model, Random &) {
    model.is_distributed = !model.is_distributed;
    model.is_direct      = !model.is_direct;
  }).run();
}

BOOST_AUTO_TEST_CASE(a_solver_with_new_data_equals_a_new_solver)
{
  Trial([](auto model, Random &random) { return new_data_equal_a_new_solver(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_SUITE_END()
