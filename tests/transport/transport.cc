#include <mfdeal/grid/periodicity.h>

#include "support/channels.h"

using namespace Testing;

namespace
{
  /// The L1 distance of the cells' means from those of a front at x = 1/2.
  template <int dim>
  double
  front_error(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    CellQuadrature<dim>          quadrature(Accuracy::exact);
    const ScalarCoefficient<dim> front = [](const Point<dim> &x) { return x[0] < 0.5 ? 1 : 0; };
    return integral_over(mesh, [&](const Index c) {
      return std::abs(solution.values[c] - front.average({mesh, c}, quadrature));
    });
  }

  /// Ogata and Banks's solution for the speed 1, or with a @p flux_inlet that of Lindstrom and
  /// others.
  double
  dispersed_front(const double x, const double t, const double D, const bool flux_inlet)
  {
    const double width = 2 * std::sqrt(D * t), near = 0.5 * std::erfc((x - t) / width),
                 far = 0.5 * std::exp(x / D) * std::erfc((x + t) / width);
    return flux_inlet ?
             near +
               std::sqrt(t / (dealii::numbers::PI * D)) * std::exp(-std::pow((x - t) / width, 2)) -
               (1 + (x + t) / D) * far :
             near + far;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(transport)

BOOST_AUTO_TEST_CASE_TEMPLATE(a_sharp_front_keeps_its_range_and_its_mass_at_any_step,
                              Dim,
                              Dimensions)
{
  constexpr int          dim = Dim::value;
  constexpr unsigned int n   = dim == 2 ? 40 : 12;
  Tracer<dim>            tracer;
  tracer.inflows.sides[0] = 1.;
  for (const std::string family : {"box", "voronoi"})
    {
      if (!internal::contains(families(), family))
        continue;
      const Channel<dim> channel(family, n, family == "box" ? 0.25 : 0);
      for (const double courant : {0.1, 0.5, 1., 2., 10.})
        BOOST_TEST_CONTEXT(family << " at the Courant number " << courant)
        {
          const auto          n_steps  = unsigned(std::ceil(0.5 * n / courant));
          const Solution<dim> solution = channel.carry(tracer, 0.5, n_steps);
          const auto [low, high]       = value_range(channel.mesh, solution);
          BOOST_TEST(std::max(-low, high - 1) < 1e-12);
          BOOST_TEST(solution.balance < 1e-12);
          BOOST_CHECK_CLOSE_FRACTION(
            integral_over(channel.mesh, [&](const Index c) { return solution.values[c]; }) +
              solution.budget.outflows.at(1),
            0.5,
            1e-8);
          const double ratio = front_error(channel.mesh, solution) /
                               front_error(channel.mesh, channel.carry(tracer, 0.5, n_steps, {1}));
          BOOST_TEST_MESSAGE(dim << "D " << family << ", Courant " << courant << ": " << ratio
                                 << " of the error of upwinding");
          BOOST_TEST(ratio < 0.5);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_front_does_not_overshoot_within_a_wider_range)
{
  const Channel<2> channel("box", 30, 0.25);
  Tracer<2>        tracer;
  tracer.inflows.sides[0]    = 0.5;
  tracer.initial             = [](const Point<2> &x) { return x[0] > 0.95 ? 1 : 0; };
  const Solution<2> solution = channel.carry(tracer, 0.6, 7);
  BOOST_TEST(solution.allowed_range[1] == 1);
  BOOST_TEST(value_range(channel.mesh, solution)[1] < 0.5 + 1e-9);
}

BOOST_AUTO_TEST_CASE(a_smooth_profile_converges_at_second_order)
{
  const auto wave = [](const double t) {
    return [t](const Point<2> &x) {
      return std::sin(full_turn * (x[0] - t)) * std::cos(3 * x[1]) * std::exp(-t);
    };
  };
  for (const std::string &family : families())
    {
      if (family == "kershaw") // whose coarse meshes are far from their limit
        continue;
      std::vector<double> errors;
      for (const unsigned int n : {16, 32})
        {
          const Channel<2> channel(family, n, family == "box" ? 0.25 : 0);
          Transport<2>     transport(
            channel.mesh, channel.problem, channel.flow, {1., wave(0), {}, {}, 1.});
          const Solution<2> solution = transport.advance(0.4, [&](const double t) {
            transport.set_inflows({{{0, wave(t)}}});
          });
          errors.push_back(compute_errors<2>(channel.mesh, solution, {wave(0.4)}, 1.).l2);
        }
      BOOST_TEST_MESSAGE(family << ": order " << std::log2(errors[0] / errors[1]));
      BOOST_TEST(std::log2(errors[0] / errors[1]) > 1.7, family);
    }
}

BOOST_AUTO_TEST_CASE(dispersion_along_the_flow_gives_ogata_and_banks_in_field_units)
{
  constexpr double length = 600, porosity = 0.25, flux = 1e-13 * 1e6 / length,
                   passage = length * porosity / flux;
  dealii::Triangulation<3> triangulation;
  Generators::box<3>(triangulation, {60, 2, 2});
  const Mesh<3> mesh = in_the_field<3>(to_cell_list(triangulation), {length, 40, 1}, {0, 5e5, 2e3});
  Problem<3>    problem;
  problem.diffusion           = 1e-13;
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.1e7)},
                                 {1, BoundaryCondition<3>::dirichlet(1e7)}};
  const Solution<3> flow      = solve(mesh, problem, Method::mixed);
  for (const bool flux_inlet : {false, true})
    for (const double D : {0.002, 0.01})
      {
        // Half of the dispersion is molecular.
        const Dispersion dispersion{
          0.5 * D * length, 0.1 * D * length, 0.5 * D * length * flux / porosity, !flux_inlet};
        const Solution<3> solution =
          Transport<3>(mesh, problem, flow, {porosity, 0., {{{0, 1.}}}, dispersion})
            .advance(0.5 * passage);
        const double error = largest_error(mesh, solution.values, [&](const Point<3> &x) {
          return dispersed_front(x[0] / length, 0.5, D, flux_inlet);
        });
        BOOST_TEST_MESSAGE("Peclet " << 1 / D << (flux_inlet ? ", flux inlet: " : ": ") << error);
        BOOST_TEST(error < 0.015);
        BOOST_TEST(solution.balance < 1e-12);
      }
}

BOOST_AUTO_TEST_CASE(a_plume_spreads_by_its_two_dispersivities_and_keeps_its_range)
{
  const Mesh<2>      mesh = spread_out(Mesh<2>(make_cells<2>("box", 40, 0.2)));
  const Tensor<1, 2> along({0.8, 0.6}), across({-0.6, 0.8});
  const Point<2>     center(0.36, 0.4);
  Problem<2>         problem;
  problem.default_condition =
    BoundaryCondition<2>::dirichlet([&](const Point<2> &x) { return -(along * x); });
  const Solution<2> flow = solve(mesh, problem, Method::mixed);
  const auto variance_of = [&](const ScalarCoefficient<2> &initial, const Dispersion &dispersion) {
    const Solution<2> solution =
      Transport<2>(mesh, problem, flow, {1., initial, {}, dispersion}).advance(0.2);
    BOOST_TEST(solution.overshoot == 0);
    BOOST_TEST(solution.balance < 1e-11);
    const auto moment = [&](const Tensor<1, 2> &axis, const int power) {
      return integral_over(mesh, [&](const Index c) {
        return solution.values[c] *
               std::pow(axis * (mesh.centroid(c) - center - 0.2 * along), power);
      });
    };
    return Tensor<1, 2>({moment(along, 2), moment(across, 2)}) / moment(along, 0);
  };
  const auto bell = [&](const Point<2> &x) {
    return std::exp(-x.distance_square(center) / (2 * 0.07 * 0.07));
  };
  const Tensor<1, 2> growth = variance_of(bell, {0.01, 0.002}) - variance_of(bell, {});
  BOOST_CHECK_CLOSE_FRACTION(growth[0], 2 * 0.01 * 0.2, 0.05);
  BOOST_CHECK_CLOSE_FRACTION(growth[1], 2 * 0.002 * 0.2, 0.15);
  // Without the limiter, this one undershoots beside the square.
  variance_of([&](const Point<2> &x) { return x.distance(center) < 0.1 ? 1 : 0; }, {0.02, 0});
}

BOOST_AUTO_TEST_CASE(decay_is_exponential_at_rest_and_along_the_flow)
{
  Channel<2> channel("box", 30, 0.2);
  Tracer<2>  tracer{0.5, 0., {{{0, 1.}}}, {}, 4.};
  const auto steady = [](const Point<2> &x) { return std::exp(-4 * 0.5 * x[0]); };
  BOOST_TEST(largest_error(channel.mesh, channel.carry(tracer, 2, 1).values, steady) < 0.01);

  // A step that is far too long is of first order, and says so.
  Transport<2>      transport(channel.mesh, channel.problem, channel.flow, tracer, {2, 10});
  const Solution<2> rough = transport.advance(1e9);
  BOOST_TEST(largest_error(channel.mesh, rough.values, steady) < 0.06);
  BOOST_TEST(rough.balance < 1e-12);
  BOOST_TEST(transport.n_substeps() == 10);
  BOOST_TEST(transport.warnings().at(0).find("Take more steps") != std::string::npos);

  channel.problem.boundary_conditions.erase(1);
  channel.flow              = solve(channel.mesh, channel.problem, Method::mixed);
  tracer.initial            = 3.;
  const Solution<2> at_rest = channel.carry(tracer, 0.5, 1);
  BOOST_TEST(largest_error(
               channel.mesh, at_rest.values, [](const auto &) { return 3 * std::exp(-2); }) < 1e-3);
  BOOST_CHECK_CLOSE_FRACTION(at_rest.budget.reaction, 1.5 * (1 - std::exp(-2)), 1e-3);
}

BOOST_AUTO_TEST_CASE(recharge_dilutes_an_aquifer_as_a_stirred_tank)
{
  Channel<2> channel("box", 10, 0.2);
  channel.problem.boundary_conditions.erase(0);
  channel.problem.source = 2.;
  channel.flow           = solve(channel.mesh, channel.problem, Method::mixed);
  Transport<2> transport(channel.mesh, channel.problem, channel.flow, {0.5, 1., {{}, {}, 3.}});
  const double expected = 3 - 2 * std::exp(-2 * 0.3 / 0.5);
  BOOST_TEST(largest_error(channel.mesh, transport.advance(0.3).values, [&](const auto &) {
               return expected;
             }) < 2e-3);
  const auto [water, tracer] = transport.effluents().at(1);
  BOOST_CHECK_CLOSE_FRACTION(water, 2, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(tracer / water, expected, 1e-3);
}

BOOST_AUTO_TEST_CASE(slivers_and_wells_do_not_set_the_substep)
{
  const auto substeps_of = [](const Channel<2> &channel) {
    Transport<2> transport(channel.mesh, channel.problem, channel.flow, {1., 0., {{{0, 1.}}}});
    BOOST_TEST(transport.advance(0.8).overshoot == 0);
    return transport.n_substeps();
  };
  CellList<2> cells = make_cells<2>("box", 20);
  for (Point<2> &vertex : cells.vertices)
    vertex[0] = std::abs(vertex[0] - 0.55) < 1e-9 ? 0.5 + 1e-7 : vertex[0];
  BOOST_TEST(substeps_of(Channel<2>(spread_out(Mesh<2>(cells)))) <=
             2 * substeps_of(Channel<2>("box", 20)) + 1);

  // A well's cell is flushed n^2 times per pore volume, and the others about n times.
  std::vector<double> counts;
  for (const unsigned int n : {21, 63})
    {
      const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", n)));
      Problem<2>    problem;
      problem.wells = {{"I", {{0.2, 0.2}, {}, 1e-4, WellControl::rate(1)}},
                       {"P", {{0.8, 0.8}, {}, 1e-4, WellControl::u(0)}}};
      Transport<2> transport(
        mesh, problem, solve(mesh, problem, Method::mixed), {1., 0., {{}, {{"I", 1}}}});
      BOOST_CHECK_CLOSE_FRACTION(transport.advance(0.1).budget.stored, 0.1, 1e-6);
      counts.push_back(transport.n_substeps());
    }
  BOOST_TEST(counts[1] < 4 * counts[0]);
}

BOOST_AUTO_TEST_CASE(a_bore_mixes_what_crosses_between_sealed_layers)
{
  // The lower layer feeds the upper through a well without a rate, and a connection helps.
  const Mesh<3> mesh = field_box<3>({5, 5, 3}, {100, 100, 6});
  Problem<3>    problem;
  problem.diffusion = [](const auto &cell, const auto &) {
    return std::abs(cell->centroid()[2] - 3) < 1 ? 0 : 1e-13;
  };
  problem.boundary_conditions = {{4, BoundaryCondition<3>::dirichlet(2e7)},
                                 {5, BoundaryCondition<3>::dirichlet(1e7)}};
  problem.wells["W"]          = {{50, 50, 0}, {50, 50, 6}, 0.1, WellControl::rate(0)};
  problem.connections         = {{{0, 74}, 1e-13}};
  const Solution<3> flow      = solve(mesh, problem, Method::mixed);
  BOOST_TEST(flow.connection_flows[0] > 0.05 * flow.boundary_fluxes.at(5));

  Transport<3>      transport(mesh, problem, flow, {0.2, 0., {{{4, 7.}}, {{"W", 1}}}});
  const Solution<3> solution = transport.advance(1e6 * mesh.volume() / flow.boundary_fluxes.at(5));
  BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("W").u, 7, 1e-3);
  BOOST_TEST(solution.budget.wells.at("W") == 0);
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(5), 7 * flow.boundary_fluxes.at(5), 1e-3);
}

BOOST_AUTO_TEST_CASE(dispersion_stops_at_a_seal)
{
  Channel<2> channel("box", 8);
  channel.problem.barriers = [](const auto &cell, const unsigned int f) {
    return (cell->centroid()[1] < 0.5) != (cell->neighbor(f)->centroid()[1] < 0.5) ?
             Barrier::seal() :
             Barrier();
  };
  channel.flow     = solve(channel.mesh, channel.problem, Method::mixed);
  const auto lower = [](const auto &cell, const auto &) {
    return cell->centroid()[1] < 0.5 ? 1 : 0;
  };
  const Solution<2> solution = channel.carry({1., lower, {{{0, lower}}}, {0.1, 0.1, 1}}, 1, 2);
  BOOST_TEST(largest_error(channel.mesh, solution.values, [](const Point<2> &x) {
               return x[1] < 0.5 ? 1 : 0;
             }) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_periodic_flow_brings_a_wave_back)
{
  CellList<2> cells = make_cells<2>("box", 32, 0.2);
  make_periodic(cells, box_period(cells, 0));
  const Mesh<2> mesh = spread_out(Mesh<2>(cells));
  Problem<2>    problem;
  problem.default_condition = BoundaryCondition<2>();
  problem.mean_gradient[0]  = -1;
  const auto        wave    = [](const Point<2> &x) { return std::sin(full_turn * x[0]); };
  const Solution<2> flow    = solve(mesh, problem, Method::mixed);
  BOOST_TEST(largest_error(
               mesh, Transport<2>(mesh, problem, flow, {1., wave}).advance(1).values, wave) < 0.04);

  // In one long step the water circles through all ranks many times.
  const Solution<2> mixed = Transport<2>(mesh, problem, flow, {1., wave}, {2, 2}).advance(1e4);
  BOOST_TEST(largest_error(mesh, mixed.values, [](const auto &) { return 0; }) < 0.01);
  BOOST_TEST(std::abs(mixed.budget.stored) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_run_goes_on_in_another_flow_and_survives_an_error)
{
  const Channel<2> channel("box", 12, 0.2);
  const Tracer<2>  tracer{1., 0., {{{0, 1.}}}, {0.01, 0.001}};
  Transport<2>     first(channel.mesh, channel.problem, channel.flow, tracer),
    second(channel.mesh, channel.problem, channel.flow, tracer);
  second.resume(first.advance(0.3));
  BOOST_CHECK_EXCEPTION(
    second.advance(0.3, [](const double t) { AssertThrow(t < 0.5, ExcInput("late")); }),
    ExcInput,
    says("late"));
  const Solution<2> whole = first.advance(0.3), halves = second.advance(0.3);
  BOOST_TEST(distance(halves.values, whole.values) < 1e-8);
  BOOST_TEST(halves.time == 0.6);
  BOOST_CHECK_CLOSE_FRACTION(halves.budget.stored, whole.budget.stored, 1e-8);
}

BOOST_AUTO_TEST_CASE(bad_tracers_are_refused_with_their_cause)
{
  const Channel<2> channel("box", 4);
  const auto       refuses = [&](const Tracer<2> &tracer, const char *cause) {
    BOOST_CHECK_EXCEPTION(channel.carry(tracer, 1, 1), ExcInput, says(cause));
  };
  refuses({-1.}, "porosity is negative");
  refuses({0.}, "porosity is zero");
  refuses({1., NAN}, "initial value is not finite");
  refuses({1., 0., {{{9, 1.}}}}, "no boundary id 9");
  refuses({1., 0., {{{0, HUGE_VAL}}}}, "inflow is not finite");
  refuses({1., 0., {{}, {{"W", 1}}}}, "no well 'W'");
  refuses({1., 0., {}, {-1}}, "dispersion");
  refuses({1., 0., {}, {}, -1.}, "decay rate is negative");
  BOOST_CHECK_EXCEPTION(channel.carry({}, -1, 1), ExcInput, says("must be positive"));
  BOOST_CHECK_EXCEPTION(
    Transport<2>(
      channel.mesh, channel.problem, solve(channel.mesh, channel.problem, Method::nodal), {}),
    ExcNotApplicable,
    says("mixed method"));
  BOOST_CHECK_EXCEPTION(Transport<2>(Channel<2>("box", 5).mesh, channel.problem, channel.flow, {}),
                        ExcInput,
                        says("another mesh"));
}

BOOST_AUTO_TEST_SUITE_END()
