#include <mfdeal/compare.h>

#include "support/nonlinear_laws.h"

using namespace Testing;

BOOST_AUTO_TEST_SUITE(nonlinear)

BOOST_AUTO_TEST_CASE_TEMPLATE(dupuits_flow_takes_few_iterations, Dim, Dimensions)
{
  constexpr int   dim  = Dim::value;
  const Mesh<dim> mesh = spread_out(Mesh<dim>(make_cells<dim>("box", dim == 2 ? 20 : 8, 0.2)));
  for (const Method method : mimetic_methods)
    {
      Solver<dim>         solver(mesh, dupuit_problem<dim>(10, 2), method);
      const Solution<dim> solution = solver.solve();
      BOOST_TEST_MESSAGE(
        dim << "D " << to_string(method) << ": " << solution.statistics.nonlinear_iterations
            << " iterations, flow off by " << solution.boundary_fluxes.at(1) / 144 - 1);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 3 * (100 - 4) / 2., 0.01);
      BOOST_TEST(solution.statistics.nonlinear_iterations <= 20);
      BOOST_TEST(solver.solve(solution).statistics.nonlinear_iterations <= 2);

      // The solver takes new laws, and linear data again.
      solver.set_diffusion(of_u([](const double u) { return 6 * u; }));
      BOOST_CHECK_CLOSE_FRACTION(
        solver.solve().boundary_fluxes.at(1), 2 * solution.boundary_fluxes.at(1), 1e-7);
      BOOST_TEST(solver.problem().is_nonlinear());
      solver.set_diffusion(5.);
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(1), 40, 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_k_that_jumps_or_ends_has_kirchhoffs_flow)
{
  // The flow through a unit box is the integral of K over u.
  const Mesh<2> mesh    = spread_out(Mesh<2>(make_cells<2>("box", 7)));
  Problem<2>    problem = dupuit_problem<2>(10, 2);
  for (const Method method : mimetic_methods)
    {
      problem.diffusion = of_u([](const double u) { return u > 5 ? 100. : 1.; });
      BOOST_CHECK_CLOSE_FRACTION(solve(mesh, problem, method).boundary_fluxes.at(1), 503, 1e-6);
      problem.diffusion = of_u([](const double u) { return std::max(u - 5, 0.); });
      BOOST_CHECK_CLOSE_FRACTION(solve(mesh, problem, method).boundary_fluxes.at(1), 12.5, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(all_data_may_depend_on_u_at_the_order_of_the_method)
{
  // With K = 1 + u^2 and u = sin(x + 2 y): -div(K grad u) = 5 u (3 u^2 - 1).
  const auto exact = [](const Point<2> &x) { return std::sin(x[0] + 2 * x[1]); };
  Problem<2> problem;
  problem.exact     = {exact};
  problem.diffusion = of_u([](const double u) { return 1 + u * u; });
  problem.source    = [&](const auto &, const Point<2> &x, const double u) {
    return 5 * exact(x) * (3 * std::pow(exact(x), 2) - 1) + std::exp(exact(x)) - std::exp(u);
  };
  problem.default_condition = BoundaryCondition<2>::dirichlet(exact);
  problem.boundary_conditions[1] =
    BoundaryCondition<2>::neumann([&](const auto &, const Point<2> &x, const double u) {
      return -(1 + std::pow(exact(x), 2)) * std::cos(x[0] + 2 * x[1]) + std::pow(u, 3) -
             std::pow(exact(x), 3);
    });
  for (const auto &[method, degree] :
       {std::pair(Method::nodal, 1U), {Method::mixed, 1U}, {Method::mixed, 2U}})
    {
      Settings<2> settings;
      settings.degree = degree;
      std::vector<double> errors;
      for (const unsigned int n : {8, 16})
        {
          const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", n, 0.2)));
          errors.push_back(
            named_errors(mesh, problem, solve(mesh, problem, method, settings)).at("l2"));
        }
      BOOST_TEST_MESSAGE(to_string(method) << " of degree " << degree << ": order "
                                           << std::log2(errors[0] / errors[1]));
      BOOST_TEST(std::log2(errors[0] / errors[1]) > degree + 0.85);
    }
}

BOOST_AUTO_TEST_CASE(radiation_alone_fixes_the_level_from_a_cold_start)
{
  const Mesh<3>    mesh  = spread_out(Mesh<3>(make_cells<3>("box", 4, 0.2)));
  constexpr double sigma = 5.67e-8, heat = 1e4;
  Problem<3>       problem;
  problem.diffusion           = 50.;
  problem.boundary_conditions = {{0, BoundaryCondition<3>::neumann(-heat)},
                                 {1, BoundaryCondition<3>::neumann(of_u([](const double u) {
                                    return sigma * (std::pow(u, 4) - std::pow(300, 4));
                                  }))}};
  const double surface        = std::pow(heat / sigma + std::pow(300, 4), 0.25);
  for (const Method method : mimetic_methods)
    BOOST_TEST(largest_error(mesh, solve(mesh, problem, method).values, [&](const Point<3> &x) {
                 return surface + heat / 50 * (1 - x[0]);
               }) < 1e-5);
}

BOOST_AUTO_TEST_CASE(drains_and_rivers_act_only_within_their_ranges_in_field_units)
{
  const Mesh<2>    mesh = field_box<2>({40, 2}, {1000, 100});
  constexpr double K = 1e-13, level = 1e7, recharge = 1e-13, stiff = 1e-11;
  for (const Method method : mimetic_methods)
    BOOST_TEST_CONTEXT(to_string(method))
    {
      // Drains everywhere hold u at their level, except within the distance from a low river in
      // which the recharge alone reaches it. There u is a parabola.
      Problem<2> problem;
      problem.diffusion = K;
      problem.source =
        of_u([](const double u) { return recharge - stiff * std::max(u - level, 0.); });
      problem.boundary_conditions[0] =
        BoundaryCondition<2>::dirichlet(level - 0.5 * recharge / K * 500 * 500);
      Solver<2> solver(mesh, problem, method);
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(0), recharge * 500 * 100, 0.01);

      // Without the river only the drains fix the level, which the start at 0 is far below.
      solver.set_boundary_condition(0, {});
      BOOST_TEST(largest_error(mesh, solver.solve().values, [&](const auto &) {
                   return level + recharge / stiff;
                 }) < 1e-3);

      // A river loses no more once the aquifer has fallen below its bed.
      solver.set_source(0.);
      solver.set_boundary_condition(1, BoundaryCondition<2>::neumann(of_u([](const double u) {
                                      return 1e-15 * (std::max(u, level - 1e4) - level);
                                    })));
      for (const double drop : {1e4, 1e6})
        {
          solver.set_boundary_condition(0, BoundaryCondition<2>::dirichlet(level - drop));
          BOOST_CHECK_CLOSE_FRACTION(solver.solve().boundary_fluxes.at(0),
                                     100 * std::min(drop / (1000 / K + 1e15), 1e-15 * 1e4),
                                     1e-6);
        }
    }
}

BOOST_AUTO_TEST_CASE(rounding_ends_an_iteration_but_more_noise_fails_it)
{
  const Mesh<2> mesh       = spread_out(Mesh<2>(make_cells<2>("box", 3, 0.2)));
  const auto    with_noise = [](const double share) {
    Problem<2> problem = dupuit_problem<2>(10, 2);
    problem.diffusion =
      of_u([=](const double u) { return 3 * u * (1 + share * std::sin(1e15 * u)); });
    return problem;
  };
  Settings<2> settings;
  settings.nonlinear.max_iterations = 25;
  for (const Method method : mimetic_methods)
    {
      BOOST_CHECK_CLOSE_FRACTION(
        solve(mesh, with_noise(1e-6), method, settings).boundary_fluxes.at(1),
        solve(mesh, with_noise(0), method, settings).boundary_fluxes.at(1),
        1e-5);
      BOOST_CHECK_EXCEPTION(
        solve(mesh, with_noise(1e-2), method, settings), ExcFailure, says("did not converge"));
    }
}

BOOST_AUTO_TEST_CASE(a_well_in_an_unconfined_aquifer_has_thiems_rate)
{
  // The square of the head is that of a point sink, and the well takes most of the drop.
  const Point<2>   center(500, 500);
  constexpr double radius = 0.1, k = 1e-4, rate = 4e-3, in_well = 4;
  const auto       head = [&](const Point<2> &x) {
    return std::sqrt(in_well * in_well +
                     2 * rate / (full_turn * k) * std::log(x.distance(center) / radius));
  };
  const Mesh<2> mesh = field_box<2>({15, 15}, {1000, 1000});
  Problem<2>    problem;
  problem.diffusion = of_u([](const double u) { return k * u; });
  surround<2>(problem, head);
  problem.wells["P"] = {center, {}, radius, WellControl::u(in_well)};
  for (const Method method : mimetic_methods)
    {
      Solver<2>         solver(mesh, problem, method);
      const Solution<2> held = solver.solve();
      BOOST_TEST_MESSAGE(to_string(method)
                         << ": rate off by " << held.wells.at("P").rate / rate + 1);
      BOOST_CHECK_CLOSE_FRACTION(held.wells.at("P").rate, -rate, 0.01);
      solver.set_well_control("P", WellControl::rate(held.wells.at("P").rate));
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().wells.at("P").u, in_well, 1e-5);

      // No u gives twice that rate. With a limit the well takes what it can.
      solver.set_well_control("P", WellControl::rate(-2 * rate));
      solver.set_well_limits("P", {in_well});
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().wells.at("P").rate, held.wells.at("P").rate, 1e-6);
      solver.set_well_limits("P", {});
      try
        {
          BOOST_TEST(
            warns_of(mesh, solver.problem(), method, solver.solve(), "K has fallen to zero"));
        }
      catch (const ExcFailure &error)
        {
          BOOST_TEST(says("may have no solution")(error));
        }
    }
}

BOOST_AUTO_TEST_CASE(a_well_follows_a_k_whose_axes_change_differently)
{
  // The drawdown is so small that K is that of u = 10. A side that hardly leaks widens the range.
  const auto    K = [](const double u) { return SymmetricTensor<2, 2>({1e-6 * u * u, 1e-4, 0}); };
  const Mesh<2> mesh = field_box<2>({15, 15}, {1000, 1000});
  Problem<2>    problem;
  surround<2>(problem, 10.);
  problem.boundary_conditions[3] = BoundaryCondition<2>::robin(1e-20, 25.);
  problem.wells["P"]             = {Point<2>(500, 500), {}, 0.1, WellControl::u(9.99)};
  for (const Method method : mimetic_methods)
    {
      problem.diffusion  = K(10);
      const double right = solve(mesh, problem, method).wells.at("P").rate;
      problem.diffusion  = of_u(K);
      const double rate  = solve(mesh, problem, method).wells.at("P").rate;
      BOOST_TEST_MESSAGE(to_string(method) << ": rate off by " << rate / right - 1);
      BOOST_CHECK_CLOSE_FRACTION(rate, right, 0.05);
    }
}

BOOST_AUTO_TEST_CASE(a_sink_in_time_is_of_second_order_and_keeps_its_budget)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 3, 0.2)));
  Problem<2>    problem;
  problem.source            = of_u([](const double u) { return -u * u; });
  problem.default_condition = BoundaryCondition<2>();
  problem.transient         = {1., 1.};
  for (const Method method : mimetic_methods)
    {
      std::vector<double> errors;
      for (const unsigned int n_steps : {16, 32})
        {
          Solver<2>   solver(mesh, problem, method);
          Solution<2> solution;
          for (unsigned int step = 0; step < n_steps; ++step)
            solution = solver.advance(1. / n_steps);
          errors.push_back(largest_error(mesh, solution.values, [](const auto &) { return 0.5; }));
          BOOST_CHECK_CLOSE_FRACTION(solution.budget.sources, -0.5, 1e-3);
          BOOST_TEST(solution.budget.reaction == 0);
          BOOST_TEST(std::abs(solution.budget.imbalance()) < 1e-9);
        }
      BOOST_TEST(std::log2(errors[0] / errors[1]) > 1.7);
    }
}

BOOST_AUTO_TEST_CASE(long_steps_end_at_the_level_of_a_drain)
{
  const Mesh<2>             mesh  = spread_out(Mesh<2>(make_cells<2>("box", 3, 0.2)));
  const auto                drain = [](const double u) { return 100 * std::max(u - 1, 0.); };
  std::array<Problem<2>, 3> problems;
  problems[0].source = of_u([&](const double u) { return -drain(u); });
  problems[1].source = of_u([&](const double u) { return -std::min(drain(u), 0.5); });
  problems[2].boundary_conditions[0] = BoundaryCondition<2>::neumann(of_u(drain));
  for (Problem<2> &problem : problems)
    for (const Method method : mimetic_methods)
      {
        problem.default_condition = BoundaryCondition<2>();
        problem.transient         = {1., 2.};
        Solver<2> solver(mesh, problem, method);
        solver.advance(5);
        const Solution<2> solution = solver.advance(5);
        BOOST_TEST(largest_error(mesh, solution.values, [](const auto &) { return 1.; }) < 2e-3);
        BOOST_TEST(std::abs(solution.budget.imbalance()) < 1e-7);
      }
}

BOOST_AUTO_TEST_CASE(a_problem_without_a_solution_fails_with_its_history)
{
  // Bratu's problem has none above 3.51.
  const Mesh<2> mesh    = spread_out(Mesh<2>(make_cells<2>("box", 8)));
  Problem<2>    problem = dupuit_problem<2>(0, 0);
  problem.diffusion     = 1.;
  problem.source        = of_u([](const double u) { return 5 * std::exp(u); });
  Settings<2> settings;
  settings.nonlinear.max_iterations = 30;
  Solver<2> solver(mesh, problem, Method::mixed, settings);
  BOOST_CHECK_EXCEPTION(solver.solve(), ExcFailure, says("iterations u changed by "));

  // For 1 it is -2 log(cosh((x - 1/2) t / 2) / cosh(t / 4)), with t = 1.5172.
  solver.set_source(of_u([](const double u) { return std::exp(u); }));
  BOOST_CHECK_CLOSE_FRACTION(
    solver.solve().boundary_fluxes.at(1), 1.5172 * std::tanh(1.5172 / 4), 0.01);
}

BOOST_AUTO_TEST_CASE(what_cannot_depend_on_u_is_refused)
{
  const Mesh<2> mesh    = spread_out(Mesh<2>(make_cells<2>("box", 4)));
  const auto    law     = of_u([](const double u) { return u; });
  const auto    refuses = [&](const char *cause, const std::function<void(Problem<2> &)> &change) {
    Problem<2> problem = dupuit_problem<2>(2, 1);
    change(problem);
    BOOST_CHECK_EXCEPTION(solve(mesh, problem, Method::mixed), ExcInput, says(cause));
  };
  refuses("reaction cannot depend on u", [&](Problem<2> &problem) { problem.reaction = law; });
  refuses("Dirichlet value cannot",
          [&](Problem<2> &problem) { problem.boundary_conditions[0].value = law; });
  refuses("nothing fixes its level", [&](Problem<2> &problem) {
    problem.boundary_conditions = {{0, {}}};
  });
  refuses("not positive definite", [&](Problem<2> &problem) {
    problem.diffusion = of_u([](const double u) { return -1 - u * u; });
  });
  refuses("source is not finite", [&](Problem<2> &problem) {
    problem.source = of_u([](const double u) { return std::log(-u); });
  });
  BOOST_CHECK_EXCEPTION(
    solve(mesh, dupuit_problem<2>(2, 1), Method::fe), ExcNotApplicable, says("depend on u"));

  Solver<2> solver(mesh, dupuit_problem<2>(2, 1), Method::mixed);
  solver.set_boundary_condition(0, BoundaryCondition<2>::dirichlet(law));
  BOOST_CHECK_EXCEPTION(solver.solve(), ExcInput, says("Dirichlet value cannot"));
}

BOOST_AUTO_TEST_SUITE_END()
