#include "trial.h"

// The laws of data that depend on u.
using namespace Laws;

namespace
{
  /// Gives a @p model some of the data that depend on u. It keeps at most one time step.
  template <int dim>
  void
  make_nonlinear(Model<dim> &model, Random &random)
  {
    model.steps.resize(1);
    model.mean_gradient      = 0;
    const unsigned int kinds = 1 + random.below(7);
    model.nonlinearity       = {(kinds & 1U) != 0 ? random.between(0.3, 1.5) : 0,
                          (kinds & 2U) != 0 ? random.magnitude(0.1, 100) : 0,
                          (kinds & 4U) != 0 ? random.magnitude(0.1, 100) : 0};
  }

  template <int dim>
  std::optional<Defect>
  nonlinear_is_invariant(Model<dim> model, Random &random)
  {
    make_nonlinear(model, random);
    const Answer before  = answer_of(model);
    model.is_distributed = !model.is_distributed;
    model.units          = model.units.level == 0 ? Units::field() : Units();
    model.frame[0] *= -1;
    return difference(before, accepted_answer(model));
  }

  /// The sink is evaluated here, at the answer's own values. The mixed method of degree 1 does so
  /// too.
  template <int dim>
  std::optional<Defect>
  nonlinear_mass_balances(Model<dim> model, Random &random)
  {
    make_nonlinear(model, random);
    model.method       = Method::mixed;
    model.degree       = 1;
    model.advection    = 0;
    model.is_transient = model.has_graded_reaction = false;
    model.nonlinearity.sink                        = random.magnitude(0.1, 100);
    for (Rock<dim> &cell : model.rock)
      cell.reaction = 0;
    const Answer answer = answer_of(model);
    double       net = 0, scale = answer.flow_scale;
    for (Index c = 0; c < model.rock.size(); ++c)
      if (answer.values[c])
        {
          const double sink = model.nonlinearity.sink * Nonlinearity::outflow(*answer.values[c]);
          net += model.measures[c] * (model.rock[c].source - sink);
          scale += model.measures[c] * std::abs(sink);
        }
    for (const auto &[name, well] : answer.wells)
      net += well.rate;
    for (const auto &[id, outflow] : answer.outflows)
      net -= outflow;
    Defect defect;
    defect.add(net, scale, "the sum of all flows");
    return defect;
  }

  /// Each datum becomes a function of u that gives the same flows.
  template <int dim>
  std::optional<Defect>
  linear_laws_change_nothing(Model<dim> model, Random &)
  {
    model.steps.resize(1);
    Run<dim>           run(model);
    const Answer       linear  = run.finish();
    const Problem<dim> problem = run.solver.problem();
    Run<dim>           other(model);
    other.solver.set_diffusion([K = problem.diffusion](const auto &cell, const auto &x, double) {
      return K.value(cell, x);
    });
    other.solver.set_source(
      [g = problem.source](const auto &cell, const auto &x, double) { return g.value(cell, x); });
    for (const auto &[id, side] : problem.boundary_conditions)
      if (!side.is_dirichlet && !side.transfer.is_zero())
        other.solver.set_boundary_condition(
          id,
          BoundaryCondition<dim>::neumann(
            [side = side](const auto &cell, const auto &x, const double u) {
              return side.transfer.value(cell, x) * (u - side.value.value(cell, x));
            }));
    return difference(linear, other.finish());
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(a_nonlinear_answer_depends_on_no_ranks_units_or_mirror)
{
  // A well's index has the error of an adaptive quadrature.
  Trial([](auto model, Random &random) { return nonlinear_is_invariant(model, random); },
        20 * to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(a_nonlinear_sink_takes_what_its_law_says)
{
  Trial([](auto model, Random &random) { return nonlinear_mass_balances(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_CASE(linear_data_give_the_same_as_functions_of_u)
{
  Trial([](auto model, Random &random) { return linear_laws_change_nothing(model, random); },
        to_rounding)
    .run();
}

BOOST_AUTO_TEST_SUITE_END()
