#include "support/nonlinear_laws.h"

using namespace Testing;

namespace
{
  /// The K of an unconfined aquifer with this @p conductivity, on a @p base that depends on x.
  template <int dim, typename Base>
  TensorCoefficient<dim>
  unconfined(const double conductivity, const Base &base)
  {
    return [=](const auto &, const Point<dim> &x, const double u) {
      return conductivity * std::max(u - base(x[0]), 0.);
    };
  }

  /**
   * What has entered a dry aquifer with K = u - b at the time 1, from a side at b + 1, if u was
   * this @p depth below the base. With s = x / sqrt(t), the thickness h and the flow q obey
   * ds/dh = -h / q and dq/dh = s / 2. They start at the front, whose flow fills the depth.
   */
  double
  uptake_by_similarity(const double depth)
  {
    constexpr unsigned int n_steps = 2000;
    double                 near = 0, far = 10, q = 0;
    while (far - near > 1e-8)
      {
        double s = 0.5 * (near + far);
        q        = 0.5 * depth * s;
        for (unsigned int k = 0; k < n_steps && s > 0; ++k)
          {
            s -= (k + 0.5) / n_steps / q / n_steps;
            q += 0.5 * s / n_steps;
          }
        (s > 0 ? far : near) = 0.5 * (near + far);
      }
    return 2 * q;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(drying)

BOOST_AUTO_TEST_CASE(cells_that_are_dry_break_nothing)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 20, 0.1)));
  for (const Method method : mimetic_methods)
    BOOST_TEST_CONTEXT(to_string(method))
    {
      // The water table ends on the aquifer's base.
      Problem<2> problem = dupuit_problem<2>(10, 0);
      BOOST_CHECK_CLOSE_FRACTION(solve(mesh, problem, method).boundary_fluxes.at(1), 150, 0.01);

      // A mound grows from a start at which all is dry.
      problem        = dupuit_problem<2>(0, 0);
      problem.source = 6e-6;
      BOOST_CHECK_CLOSE_FRACTION(
        point_values(mesh, solve(mesh, problem, method), {{0.5, 0.5}})[0], std::sqrt(0.5e-6), 0.01);

      // The base rises above the water in the upper half, which takes no part.
      problem           = dupuit_problem<2>(10, 2);
      problem.diffusion = [](const auto &cell, const auto &, const double u) {
        return 3 * (u - (cell->centroid()[1] < 0.5 ? 0 : 20));
      };
      const Solution<2> solution = solve(mesh, problem, method);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 72, 0.02);
      BOOST_TEST(solution.dry_cells.count == 200);
      BOOST_TEST(!warns_of(mesh, problem, method, solution, "fallen to zero"));
    }
}

BOOST_AUTO_TEST_CASE(water_falls_over_a_step_in_the_base)
{
  // The recharge gives h^2 = h_0^2 + 2 (x - x_0) - (x^2 - x_0^2) for the thickness on either side.
  // Above the step it starts from 0, which the cells resolve to first order.
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 20)));
  Problem<2>    problem;
  problem.diffusion = [](const auto &, const Point<2> &x, const double u) {
    return std::max(u - (x[0] > 0.5 ? 2 : 0), 0.);
  };
  problem.source                 = 1.;
  problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(1.);
  for (const Method method : mimetic_methods)
    {
      const Solution<2>         solution = solve(mesh, problem, method);
      const std::vector<double> heads = point_values(mesh, solution, {{0.225, 0.4}, {0.975, 0.4}});
      BOOST_CHECK_CLOSE_FRACTION(heads[0], std::sqrt(1 + 2 * 0.225 - 0.225 * 0.225), 1e-3);
      BOOST_CHECK_CLOSE_FRACTION(heads[1] - 2, std::sqrt(0.25 - 0.025 * 0.025), 0.06);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(0), 1, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_well_beside_a_step_in_the_base_is_right_or_warned_of)
{
  // The drawdown is so small that K is that of u = 10. A side that hardly leaks widens the range.
  const Mesh<2> mesh = field_box<2>({10, 10}, {1000, 1000});
  Problem<2>    problem;
  surround<2>(problem, 10.);
  problem.boundary_conditions[3] = BoundaryCondition<2>::robin(1e-20, 25.);
  for (const double height : {1., 5., 9.5})
    for (const double distance : {0., 1., 10., 50.})
      for (const Method method : mimetic_methods)
        BOOST_TEST_CONTEXT(to_string(method) << ", a step of " << height << " at " << distance)
        {
          const auto base    = [=](const double x) { return x > 500 ? height : 0; };
          problem.wells["P"] = {Point<2>(500 - distance, 450), {}, 0.1, WellControl::u(9.999)};
          problem.diffusion  = [&](const Point<2> &x) { return 1e-4 * (10 - base(x[0])); };
          const double right = solve(mesh, problem, method).wells.at("P").rate;

          problem.diffusion          = unconfined<2>(1e-4, base);
          const Solution<2> solution = solve(mesh, problem, method);
          const double      error    = std::abs(solution.wells.at("P").rate / right - 1);
          const bool        warns    = warns_of(mesh, problem, method, solution, "changes with u");
          BOOST_TEST_MESSAGE(to_string(method)
                             << ", a step of " << height << " at " << distance << ": off by "
                             << error << (warns ? ", with a warning" : ""));
          BOOST_TEST((warns ? error > 0.02 : error < 0.05));
        }
}

BOOST_AUTO_TEST_CASE(a_mound_spreads_into_dry_rock_as_barenblatts_does)
{
  // u_t = (u u_x)_x.
  const auto mound = [](const double t) {
    return [t](const Point<2> &x) {
      return std::max(1 - x[0] * x[0] / (6 * std::pow(t, 2. / 3)), 0.) / std::cbrt(t);
    };
  };
  const Mesh<2> mesh = field_box<2>({48, 1}, {6, 0.1});
  Problem<2>    problem;
  problem.diffusion         = of_u([](const double u) { return u; });
  problem.default_condition = BoundaryCondition<2>();
  problem.transient         = {1., mound(1)};
  for (const Method method : mimetic_methods)
    {
      Solver<2>   solver(mesh, problem, method);
      Solution<2> solution;
      for (unsigned int step = 0; step < 14; ++step)
        solution = solver.advance(0.5);
      BOOST_TEST_MESSAGE(to_string(method)
                         << ": " << largest_error(mesh, solution.values, mound(8)));
      BOOST_TEST(largest_error(mesh, solution.values, mound(8)) < 0.02);
      BOOST_TEST(std::abs(solution.budget.stored) < 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_thin_film_divides_at_the_crest_in_field_units)
{
  // Over a cell the base rises by 10 m and more, and the film is at most 6 cm thick.
  const auto       base = [](const double x) { return 80 * std::min(x / 700, (1000 - x) / 300); };
  constexpr double recharge = 1e-9;
  const auto       check    = [&](const auto &mesh, const double section) {
    constexpr int dim     = std::decay_t<decltype(mesh.centroid(0))>::dimension;
    Problem<dim>  problem = dupuit_problem<dim>(10, 10);
    problem.diffusion     = unconfined<dim>(1e-4, base);
    problem.source        = recharge;
    for (const Method method : mimetic_methods)
      BOOST_TEST_CONTEXT(dim << "D " << to_string(method))
      {
        const Solution<dim> solution = solve(mesh, problem, method);
        const double        divide   = solution.boundary_fluxes.at(0) / (recharge * section);
        BOOST_TEST_MESSAGE(dim << "D " << to_string(method) << ": divide at " << divide << " in "
                               << solution.statistics.nonlinear_iterations << " iterations");
        BOOST_TEST(std::abs(divide - 700) < 100); // one cell
        BOOST_TEST(largest_error(mesh, solution.values, [&](const Point<dim> &x) {
                     return std::max(base(x[0]), 10.);
                   }) < 25);
        BOOST_TEST(solution.statistics.nonlinear_iterations < 150);
      }
  };
  CellList<2> flat = make_cells<2>("box", 10, 0.2);
  for (Point<2> &vertex : flat.vertices)
    vertex *= 1000;
  check(spread_out(Mesh<2>(flat)), 1000);
  check(field_box<3>({10, 2, 2}, {1000, 200, 2}), 400);
}

BOOST_AUTO_TEST_CASE(nothing_passes_a_ridge_above_the_water)
{
  // What leaked through it would run down the long slope behind.
  const Mesh<2> mesh    = spread_out(Mesh<2>(make_cells<2>("box", 12, 0.2)));
  Problem<2>    problem = dupuit_problem<2>(4, 0.5);
  problem.diffusion     = unconfined<2>(
    1, [](const double x) { return x < 0.3 ? 7 - 40 * (0.3 - x) : 7 * std::exp(5 * (0.3 - x)); });
  for (const Method method : mimetic_methods)
    BOOST_TEST(std::abs(solve(mesh, problem, method).boundary_fluxes.at(1)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(a_sink_that_fades_takes_what_reaches_it)
{
  // With the sink s(u), the square of the inflow is twice the integral of s u over u.
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 12, 0.2)));
  Problem<2>    problem;
  problem.diffusion = of_u([](const double u) { return u; });
  problem.source    = of_u([](const double u) { return -40 * std::clamp(u, 0., 0.1); });
  problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(1.);
  for (const Method method : mimetic_methods)
    BOOST_CHECK_CLOSE_FRACTION(-solve(mesh, problem, method).boundary_fluxes.at(0),
                               std::sqrt(2 * (0.04 / 3 + 2 * 0.99)),
                               0.02);
}

BOOST_AUTO_TEST_CASE(a_front_enters_cells_whose_u_is_far_below_their_base)
{
  const Mesh<2> mesh = field_box<2>({30, 1}, {0.6, 0.1});
  for (const double sign : {1., -1.}) // of the side of u on which K is positive
    {
      Problem<2> problem;
      problem.diffusion = of_u([=](const double u) { return std::max(sign * u - 3, 0.); });
      problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(4 * sign);
      problem.transient              = {1., 0.};
      for (const Method method : mimetic_methods)
        {
          Solver<2> solver(mesh, problem, method);
          for (unsigned int step = 1; step < 5; ++step)
            solver.advance(0.2);
          const double share =
            10 * sign * solver.advance(0.2).budget.stored / uptake_by_similarity(3);
          BOOST_TEST_MESSAGE(to_string(method) << ": the uptake is off by " << share - 1);
          BOOST_CHECK_CLOSE_FRACTION(share, 1, 0.03);
        }

      Settings<2> settings;
      settings.degree        = 2;
      const Solution<2> held = Solver<2>(mesh, problem, Method::mixed, settings).advance(1e-6);
      BOOST_TEST(warns_of(mesh, problem, Method::mixed, held, "Take degree 1", settings));
    }
}

BOOST_AUTO_TEST_CASE(a_slope_drains_to_its_base_in_long_steps)
{
  // Over a cell the base rises by 0.4.
  const Mesh<2> mesh = field_box<2>({20, 1}, {1, 0.1});
  Problem<2>    problem;
  problem.diffusion              = unconfined<2>(1, [](const double x) { return 8 * x; });
  problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(4.);
  problem.transient              = {1., 9.};
  for (const Method method : mimetic_methods)
    {
      Solver<2> solver(mesh, problem, method);
      solver.advance(5);
      BOOST_TEST(largest_error(mesh, solver.advance(5).values, [](const Point<2> &x) {
                   return std::max(8 * x[0], 4.);
                 }) < 0.4);
    }
}

BOOST_AUTO_TEST_SUITE_END()
