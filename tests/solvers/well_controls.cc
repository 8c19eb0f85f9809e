#include <mfdeal/solvers/time_cuts.h>

#include <boost/math/special_functions/expint.hpp>

#include "support/aquifers.h"

// Wells that are switched, shut and scheduled. These run on one rank and on three.
using namespace Testing;

namespace
{
  /// A closed basin that stores 100 per unit of u and is well mixed, at u = 10. Its well has the
  /// index 0.5.
  Problem<2>
  mixed_basin()
  {
    Problem<2> problem;
    problem.diffusion        = 1e6;
    problem.transient        = {1., 10.};
    problem.wells["P"]       = {{5.5, 5.5}, {}, 0.01, WellControl::rate(-1)};
    problem.wells["P"].index = 0.5;
    return problem;
  }

  Mesh<2>
  basin()
  {
    return field_box<2>({4, 4}, {10, 10});
  }
} // namespace

BOOST_AUTO_TEST_SUITE(well_controls)

BOOST_AUTO_TEST_CASE(a_well_goes_to_its_limit_and_comes_back)
{
  // Its u is 2 below the basin's, and so reaches 5 at t = 300. Then the rate fades with the time
  // constant 200.
  const Mesh<2> mesh              = basin();
  Problem<2>    problem           = mixed_basin();
  problem.wells["P"].limits.u_min = 5;
  for (const Method method : mimetic_methods)
    {
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution;
      for (unsigned int step = 0; step < 25; ++step)
        {
          solution       = solver.advance(28);
          const double t = solution.time;
          BOOST_CHECK_CLOSE_FRACTION(
            solution.wells.at("P").rate, -std::exp(-std::max(t - 300, 0.) / 200), 0.003);
          BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("P").u, std::max(8 - t / 100, 5.), 1e-5);
          BOOST_TEST(
            (solution.well_modes.at("P") == (t < 300 ? WellMode::as_given : WellMode::at_limit)));
        }
      solver.set_source(0.05);
      solution = solver.advance(100);
      BOOST_TEST(solution.wells.at("P").rate == -1);

      // The basin falls below the limit, and the well must not feed it.
      solver.set_source(-0.05);
      solution = solver.advance(300);
      BOOST_TEST(solution.wells.at("P").rate == 0);
      BOOST_TEST((solution.well_modes.at("P") == WellMode::stopped));
    }
}

BOOST_AUTO_TEST_CASE(limits_settle_a_closed_steady_model_whose_rates_do_not_balance)
{
  const Mesh<2> mesh    = basin();
  Problem<2>    problem = mixed_basin();
  problem.transient.reset();
  problem.wells["P"].limits.u_min = 0;
  problem.wells["I"] = {{2, 2}, {}, 0.01, WellControl::rate(3), 0, 0.25, {}, {-HUGE_VAL, 20}};
  for (const Method method : mimetic_methods)
    {
      // The injector holds 20 and gives the 1 that the producer takes, through resistances of 4
      // and 2.
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution = solver.solve();
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("I").rate, 1, 1e-8);
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("P").u, 14, 1e-5);
      BOOST_TEST((solver.solve().well_modes.at("P") == WellMode::as_given));
      solver.set_well_limits("P", {17});
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().wells.at("I").rate, 0.5, 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(a_shut_well_joins_no_layers_but_one_at_the_rate_zero_does)
{
  const Mesh<3> mesh = field_box<3>({3, 3, 3}, {30, 30, 3});
  Problem<3>    problem;
  problem.diffusion           = [](const Point<3> &p) { return p[2] > 1 && p[2] < 2 ? 0 : 1e6; };
  problem.boundary_conditions = {{4, BoundaryCondition<3>::dirichlet(1.)},
                                 {5, BoundaryCondition<3>::dirichlet(3.)}};
  problem.wells["W"]          = {{15, 15, 0}, {15, 15, 3}, 0.1, WellControl::rate(0), 0, 2.};
  for (const Method method : mimetic_methods)
    {
      Solver<3> solver(mesh, problem, method);
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(4), 1, 1e-6);
      solver.shut_well("W");
      const Solution<3> shut = solver.solve();
      BOOST_TEST(std::abs(shut.boundary_fluxes.at(4)) < 1e-6);
      BOOST_CHECK_CLOSE_FRACTION(shut.wells.at("W").u, 2, 1e-9);
      solver.set_well_control("W", WellControl::rate(0));
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(4), 1, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_schedule_is_followed_within_a_step)
{
  const Mesh<2> mesh          = basin();
  Problem<2>    problem       = mixed_basin();
  problem.transient->schedule = {
    {290, "P", WellControl::rate(2)}, {35, "P"}, {330, "P"}, {210, "P", WellControl::rate(-3)}};
  for (const Method method : mimetic_methods)
    {
      const Solution<2> solution = Solver<2>(mesh, problem, method).advance(1000);
      BOOST_CHECK_CLOSE_FRACTION(solution.budget.wells.at("P"), -35 - 240 + 80, 1e-12);
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("P").u, 10 - 1.95, 1e-8);
    }
  problem.transient->schedule.push_back({35, "P"});
  BOOST_CHECK_EXCEPTION(
    Solver<2>(mesh, problem, Method::mixed), ExcInput, says("P twice at the time 35"));
  problem.transient->schedule.back().well = "Q";
  BOOST_CHECK_EXCEPTION(Solver<2>(mesh, problem, Method::mixed), ExcInput, says("the well 'Q'"));
}

BOOST_AUTO_TEST_CASE(theiss_recovery_is_met_from_the_first_step_after_the_stop)
{
  const Mesh<2> mesh = field_box<2>({61, 61}, {1830, 1830});
  Problem<2>    problem;
  problem.diffusion  = 1e-10;
  problem.transient  = {1e-10, 1e7};
  problem.wells["P"] = {{915, 915}, {}, 0.1};
  const auto theis   = [](const double t) {
    return t > 0 ? 1e5 / (2 * full_turn) * boost::math::expint(1, 0.1 * 0.1 / (4 * t)) : 0;
  };
  for (const Method method : mimetic_methods)
    {
      Solver<2> solver(mesh, problem, method);
      for (unsigned int step = 0; step < 10; ++step)
        {
          const Solution<2> solution = solver.advance(1e4, [&](const double t) {
            solver.set_well_control("P", WellControl::rate(t < 5e4 ? -1e-5 : 0));
          });
          BOOST_CHECK_CLOSE_FRACTION(1e7 - solution.wells.at("P").u,
                                     theis(solution.time) - theis(solution.time - 5e4),
                                     0.02);
          BOOST_TEST(solution.well_doubts.empty());
        }
      solver.set_well_control("P", WellControl::rate(-1e-5));
      BOOST_TEST(solver.advance(10).well_doubts.count(WellDoubt::short_time) == 1U);
    }
}

BOOST_AUTO_TEST_CASE(cuts_find_jumps_and_pulses_and_leave_smooth_data_alone)
{
  const std::vector<double> times = {0, 100, 200, 300, 400, 500, 600, 700, 800};
  const TimeCuts            box =
    find_time_cuts([](const double t) { return t + (t > 210 && t < 290 ? 5 : 0); }, times);
  BOOST_REQUIRE(box.jumps.size() == 2U);
  BOOST_CHECK_CLOSE_FRACTION(box.jumps[0], 210, 1e-15);
  BOOST_CHECK_CLOSE_FRACTION(box.jumps[1], 290, 1e-15);
  BOOST_TEST(box.bends.empty());
  const TimeCuts wave =
    find_time_cuts([](const double t) { return 1e7 + std::sin(t / 150); }, times);
  BOOST_TEST(wave.jumps.size() + wave.bends.size() == 0U);

  const auto          bell = [](const double t) { return std::exp(-std::pow((t - 262) / 3, 2)); };
  std::vector<double> ends = find_time_cuts(bell, times).bends;
  ends.insert(ends.end(), times.begin() + 1, times.end());
  std::sort(ends.begin(), ends.end());
  const Mesh<2> mesh = basin();
  Solver<2>     solver(mesh, mixed_basin(), Method::mixed);
  double        stored = 0;
  for (const double end : ends)
    stored =
      solver
        .advance(end - solver.time(),
                 [&](const double t) { solver.set_well_control("P", WellControl::rate(bell(t))); })
        .budget.stored;
  BOOST_CHECK_CLOSE_FRACTION(stored, 3 * std::sqrt(dealii::numbers::PI), 0.005);
}

BOOST_AUTO_TEST_CASE(an_infinite_rate_holds_the_limit_or_stops)
{
  const Mesh<2> mesh         = basin();
  Problem<2>    problem      = mixed_basin();
  problem.wells["P"].control = WellControl::rate(-HUGE_VAL);
  BOOST_CHECK_EXCEPTION(
    Solver<2>(mesh, problem, Method::mixed).advance(1), ExcInput, says("not finite"));
  for (const auto &[limit, rate] : {std::pair(6., -2 * std::exp(-0.1)), {12., 0.}})
    {
      problem.wells["P"].limits.u_min = limit;
      BOOST_CHECK_SMALL(
        Solver<2>(mesh, problem, Method::mixed).advance(20).wells.at("P").rate - rate, 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_well_that_was_shut_while_another_switched_opens_again)
{
  const Mesh<2> mesh              = basin();
  Problem<2>    problem           = mixed_basin();
  problem.wells["P"].limits.u_min = 9;
  problem.wells["Q"]              = {{1.5, 1.5}, {}, 0.01};
  problem.wells["Q"].limits.u_max = 100;
  problem.wells["Q"].is_shut      = true;
  Solver<2> solver(mesh, problem, Method::mixed);
  BOOST_TEST((solver.advance(1).well_modes.at("P") == WellMode::at_limit));
  solver.set_well_control("Q", WellControl::rate(2));
  BOOST_TEST(solver.advance(1).wells.at("Q").rate == 2);
}

BOOST_AUTO_TEST_CASE(a_completion_of_one_cell_has_the_index_of_radial_flow)
{
  // The layers are sealed from each other, so the flow in the middle one is Thiem's.
  const Mesh<3> mesh  = field_box<3>({11, 11, 3}, {550, 550, 6});
  const auto    thiem = [](const Point<3> &p) {
    return -std::log(std::hypot(p[0] - 275, p[1] - 275) / 0.1);
  };
  Problem<3> problem;
  problem.barriers = [](const CellAccessor<3> &cell, const unsigned int f) {
    return std::abs(cell.centroid()[2] - cell.neighbor(f).centroid()[2]) > 1 ? Barrier::seal() :
                                                                               Barrier();
  };
  surround<3>(problem, thiem);
  problem.wells["I"]      = {{275, 275, 2}, {275, 275, 4}, 0.1, WellControl::u(0)};
  problem.wells["I"].cell = 181;
  BOOST_CHECK_CLOSE_FRACTION(
    solve(mesh, problem, Method::mixed).wells.at("I").rate, 2 * full_turn, 0.002);
  problem.wells["I"].cell = 180;
  BOOST_CHECK_EXCEPTION(
    solve(mesh, problem, Method::mixed), ExcInput, says("does not pass through its cell 180"));
}

BOOST_AUTO_TEST_SUITE_END()
