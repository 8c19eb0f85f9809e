#include <boost/math/special_functions/expint.hpp>

#include "base/communication.h"
#include "support/aquifers.h"

// These run on one rank and on three.
using namespace Testing;

namespace
{
  /// A closed square of this @p width, with field units and at rest at 1e7.
  std::pair<Mesh<2>, Problem<2>>
  confined_aquifer(const unsigned int n, const double width)
  {
    CellList<2> cells = make_cells<2>("box", n);
    for (Point<2> &vertex : cells.vertices)
      vertex *= width;
    Problem<2> problem;
    problem.diffusion  = 1e-10;
    problem.transient  = {1e-10, 1e7};
    problem.wells["P"] = {{0.5 * width, 0.5 * width}, {}, 0.1, WellControl::rate(-1e-5)};
    return {spread_out(Mesh<2>(std::move(cells))), problem};
  }

  /// The error at t = 1 for u = (1 + x - 2 y) cos 3t, which the methods have exactly in space.
  double
  error_in_time(const Mesh<2>     &mesh,
                const Method       method,
                const unsigned int n_steps,
                const bool         is_uneven)
  {
    const auto   shape = [](const Point<2> &p) { return 1 + p[0] - 2 * p[1]; };
    const double speed = method == Method::nodal ? 0.5 : 0;
    Problem<2>   problem;
    problem.diffusion = 0.1;
    problem.reaction  = 0.5;
    problem.transient = {2., shape};
    if (speed > 0)
      problem.advection = Tensor<1, 2>({speed, 0});
    Settings<2> settings = tight<2>();
    settings.tau         = 0.;
    Solver<2>   solver(mesh, problem, method, settings);
    Solution<2> solution;
    for (unsigned int step = 1; step <= n_steps; ++step)
      {
        const double share = double(step) / n_steps,
                     end   = is_uneven ? std::expm1(2 * share) / std::expm1(2) : share;
        solution           = solver.advance(end - solver.time(), [&](const double t) {
          solver.set_source([=](const Point<2> &p) {
            return shape(p) * (0.5 * std::cos(3 * t) - 6 * std::sin(3 * t)) +
                   speed * std::cos(3 * t);
          });
          solver.set_default_condition(BoundaryCondition<2>::dirichlet(
            [=](const Point<2> &p) { return shape(p) * std::cos(3 * t); }));
        });
        BOOST_TEST(solution.balance < 1e-8);
      }
    return compute_errors<2>(mesh,
                             solution,
                             {[=](const Point<2> &p) { return shape(p) * std::cos(3.); }},
                             problem.diffusion)
      .centroid_value;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(time_steps)

BOOST_AUTO_TEST_CASE(the_error_is_of_second_order)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 6, 0.2)));
  for (const Method method : mimetic_methods)
    for (const bool is_uneven : {false, true})
      {
        BOOST_TEST_INFO_SCOPE(to_string(method) << ' ' << is_uneven);
        BOOST_TEST(error_in_time(mesh, method, 20, is_uneven) >
                   3.2 * error_in_time(mesh, method, 40, is_uneven));
      }
}

BOOST_AUTO_TEST_CASE(theiss_drawdown_is_met_in_the_well_at_every_step)
{
  const auto [mesh, problem] = confined_aquifer(101, 2020);
  for (const Method method : mimetic_methods)
    {
      Solver<2> solver(mesh, problem, method);
      double    last = 0;
      for (unsigned int step = 1; step <= 50; ++step)
        {
          BOOST_TEST_INFO_SCOPE(to_string(method) << ' ' << step);
          const Solution<2> solution = solver.advance(2000);
          const double      drawdown = 1e7 - solution.wells.at("P").u;
          BOOST_CHECK_CLOSE_FRACTION(drawdown,
                                     1e5 / (4 * dealii::numbers::PI) *
                                       boost::math::expint(1, 0.1 * 0.1 / (4 * solution.time)),
                                     0.02);
          BOOST_TEST(drawdown > std::exchange(last, drawdown));
          BOOST_TEST(solution.balance < 1e-6);
          BOOST_CHECK_CLOSE_FRACTION(solution.storage_rate, -1e-5, 1e-6);
          BOOST_TEST((solution.statistics.preconditioner_seconds > 0) == (step <= 2));
        }
    }
}

BOOST_AUTO_TEST_CASE(the_inflow_from_a_river_that_has_risen_is_met_at_every_step)
{
  const Mesh<2> mesh = field_box<2>({100, 1}, {100, 1});
  Problem<2>    problem;
  problem.transient.emplace();
  problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(1.);
  for (const Method method : mimetic_methods)
    {
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution;
      for (unsigned int step = 0; step < 10; ++step)
        {
          solution = solver.advance(10);
          BOOST_CHECK_CLOSE_FRACTION(-solution.boundary_fluxes.at(0),
                                     1 / std::sqrt(dealii::numbers::PI * solution.time),
                                     0.025);
        }
      BOOST_CHECK_CLOSE_FRACTION(
        -solution.budget.outflows.at(0), 2 * std::sqrt(100 / dealii::numbers::PI), 0.003);
    }
}

BOOST_AUTO_TEST_CASE(short_nodal_steps_do_not_undershoot_beside_a_jump)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 20)));
  Problem<2>    heated, stepped;
  heated.transient.emplace();
  heated.default_condition  = BoundaryCondition<2>::dirichlet(1.);
  stepped.default_condition = BoundaryCondition<2>();
  stepped.transient         = {1., [](const Point<2> &p) { return p[0] < 0.41 ? 1. : 0.; }};
  for (const Problem<2> &problem : {heated, stepped})
    for (const double length : {1e-3, 0.01, 0.05, 0.15, 0.3, 0.6, 1.})
      {
        Solver<2> solver(mesh, problem, Method::nodal);
        for (unsigned int step = 0; step < 3; ++step)
          BOOST_TEST(solver.advance(length / 400).overshoot < 0.015,
                     length << " h^2, step " << step);
      }
}

BOOST_AUTO_TEST_CASE(a_wide_borehole_has_the_rate_of_jacob_and_lohman)
{
  // After a day the dimensionless time is 15.36, at which their function G is 0.4867.
  const Mesh<2> mesh = field_box<2>({21, 21}, {5.25, 5.25});
  Problem<2>    problem;
  problem.diffusion  = 2.;
  problem.transient  = {2e6, 10.};
  problem.wells["B"] = {{2.625, 2.625}, {}, 0.075, WellControl::u(30)};
  for (const Method method : mimetic_methods)
    {
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution;
      for (unsigned int step = 0; step < 24; ++step)
        solution = solver.advance(3600);
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("B").rate, full_turn * 2 * 20 * 0.4867, 0.02);
    }
}

BOOST_AUTO_TEST_CASE(a_steady_solution_starts_a_run_at_rest)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 8, 0.2)));
  Problem<2>    problem;
  problem.source            = 3.;
  problem.default_condition = BoundaryCondition<2>::dirichlet(1.);
  problem.wells["P"]        = {{0.4, 0.45}, {}, 1e-3, WellControl::rate(-1)};
  for (const Method method : mimetic_methods)
    {
      problem.transient.reset();
      const Solution<2> steady = solve(mesh, problem, method, tight<2>());
      problem.transient.emplace();
      Solver<2> solver(mesh, problem, method, tight<2>());
      solver.resume(steady);
      BOOST_CHECK_CLOSE_FRACTION(
        solver.advance(1e-3).boundary_fluxes.at(0), steady.boundary_fluxes.at(0), 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_model_at_rest_stays_so_until_its_well_starts)
{
  auto [mesh, problem] = confined_aquifer(9, 180);
  for (const Method method : mimetic_methods)
    {
      Solver<2> solver(mesh, problem, method);
      solver.set_well_control("P", WellControl::rate(0));
      for (int step = 0; step < 3; ++step)
        {
          const Solution<2> solution = solver.advance(100);
          BOOST_TEST((value_range(mesh, solution) == std::array{1e7, 1e7}));
          BOOST_TEST(solution.has_trusted_flows());
        }
      // In the end all has the well's u, and the flows have faded.
      solver.set_well_control("P", WellControl::u(9e6));
      Solution<2> solution;
      for (int step = 0; step < 40; ++step)
        {
          solution = solver.advance(100 * std::pow(1.6, step));
          BOOST_TEST(solution.balance < 1e-6);
          BOOST_TEST(solution.has_trusted_flows());
        }
      BOOST_CHECK_CLOSE_FRACTION(value_range(mesh, solution)[1], 9e6, 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(initial_values_by_cell_keep_their_mass)
{
  const Mesh<3> mesh =
    agglomerate(spread_out(Mesh<3>(make_cells<3>("box", 6, 0.2))), [](const Point<3> &p) {
      return Index(3 * p[0]) + 3 * Index(3 * p[1]) + 9 * Index(3 * p[2]);
    });
  std::vector<double>   initial(mesh.n_cells()), storage(mesh.n_cells());
  std::array<double, 2> sums{};
  for (Index c = 0; c < mesh.n_cells(); ++c)
    {
      initial[c] = mesh.centroid(c)[0] < 0.4 ? 5 : 1;
      storage[c] = 1 + mesh.centroid(c).norm_square();
      sums[0] += mesh.measure(c) * storage[c] * initial[c];
      sums[1] += mesh.measure(c) * storage[c];
    }
  internal::all_reduce({sums.data(), 2}, MPI_SUM, MPI_COMM_WORLD);
  Problem<3> problem;
  problem.default_condition = BoundaryCondition<3>();
  problem.transient = {piecewise_constant(mesh, storage), piecewise_constant(mesh, initial)};
  for (const Method method : mimetic_methods)
    {
      Solver<3>   solver(mesh, problem, method);
      Solution<3> solution;
      for (int step = 0; step < 20; ++step)
        solution = solver.advance(0.01 * std::pow(1.5, step));
      for (const double value : value_range(mesh, solution))
        BOOST_CHECK_CLOSE_FRACTION(value, sums[0] / sums[1], 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(a_step_that_fails_changes_nothing)
{
  auto [mesh, problem] = confined_aquifer(9, 180);
  Solver<2> steady(mesh, Problem<2>(), Method::mixed), solver(mesh, problem, Method::mixed),
    twin(mesh, problem, Method::mixed);
  BOOST_CHECK_EXCEPTION(steady.advance(1), ExcInput, says("needs Problem::transient"));
  BOOST_CHECK_EXCEPTION(solver.solve(), ExcInput, says("advance"));
  BOOST_CHECK_EXCEPTION(solver.advance(0), ExcInput, says("must be positive"));
  solver.advance(50);
  twin.advance(50);
  solver.set_source(NAN);
  BOOST_CHECK_EXCEPTION(solver.advance(70), ExcInput, says("not finite"));
  solver.set_source(0.);
  BOOST_CHECK_CLOSE_FRACTION(
    solver.advance(50).wells.at("P").u, twin.advance(50).wells.at("P").u, 1e-12);
  BOOST_TEST(solver.time() == 100);
}

BOOST_AUTO_TEST_SUITE_END()
