#include "support/support.h"

using namespace Testing;

BOOST_AUTO_TEST_SUITE(new_diffusion)

BOOST_AUTO_TEST_CASE(layers_in_series_follow_each_new_k)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 6)));
  Problem<3>    problem;
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                 {1, BoundaryCondition<3>::dirichlet(1e7)}};
  for (const Method method : mimetic_methods)
    {
      Solver<3>   solver(mesh, problem, method);
      Solution<3> solution = solver.solve();
      for (const double k : {3e-13, 0., 1e-18})
        {
          solver.set_diffusion(
            [k](const Point<3> &x) { return std::abs(x[0] - 0.5) < 1. / 6 ? k : 1e-13; });
          solution          = solver.solve(solution);
          const double flow = k == 0 ? 0 : 1e7 / (2 / 3e-13 + 1 / (3 * k));
          BOOST_TEST(std::abs(solution.boundary_fluxes.at(1) - flow) <= 1e-7 * flow);
          BOOST_TEST(solution.exclusions.n_inactive_cells == (k == 0 ? 72U : 0U));
        }
      solver.set_diffusion(-1.);
      BOOST_CHECK_THROW(solver.solve(), ExcInput);
      solver.set_diffusion(2.);
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(1), 2e7, 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(a_wells_index_follows_it_too)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 16, 0.2)));
  Problem<2>    problem;
  problem.default_condition = BoundaryCondition<2>::dirichlet(0.);
  problem.wells["W"]        = {{0.47, 0.52}, {}, 1e-3, WellControl::u(1)};
  for (const Method method : mimetic_methods)
    {
      Solver<2>    solver(mesh, problem, method);
      const double rate = solver.solve().wells.at("W").rate;
      solver.set_diffusion(1e-13);
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().wells.at("W").rate, 1e-13 * rate, 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(in_time_the_state_stays)
{
  // The mode sin(pi x) decays by exp(-pi^2 times the integral of K over time).
  const Mesh<2>    mesh = spread_out(Mesh<2>(make_cells<2>("box", 24)));
  constexpr double pi   = dealii::numbers::PI;
  Problem<2>       problem;
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(0.)},
                                 {1, BoundaryCondition<2>::dirichlet(0.)}};
  problem.transient           = {1., [](const Point<2> &x) { return std::sin(pi * x[0]); }};
  for (const Method method : mimetic_methods)
    {
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution;
      for (int step = 0; step < 20; ++step)
        solution = solver.advance(0.005, [&](const double t) { solver.set_diffusion(1 + 10 * t); });
      BOOST_CHECK_CLOSE_FRACTION(
        point_values(mesh, solution, {Point<2>(0.49, 0.4)})[0], std::exp(-pi * pi * 0.15), 0.01);

      solver.set_diffusion([](const Point<2> &x) { return x[1] < 0.5 ? 0 : 1; });
      solver.advance(0.005);
      solver.set_diffusion(1.);
      BOOST_CHECK_EXCEPTION(solver.advance(0.005), ExcNotApplicable, says("had K = 0"));
    }
}

BOOST_AUTO_TEST_SUITE_END()
