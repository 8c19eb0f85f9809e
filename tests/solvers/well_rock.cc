#include <mfdeal/estimates/diagnosis.h>

#include "support/aquifers.h"

// Wells beside layers, barriers and each other. These run on one rank and on three.
using namespace Testing;

namespace
{
  constexpr double sand = 1e-13;

  template <int dim>
  void
  check_drawdown(const Mesh<dim>    &mesh,
                 const Problem<dim> &problem,
                 const double        expected,
                 const double        tolerance)
  {
    for (const Method method : mimetic_methods)
      if (method == Method::mixed || !problem.barriers)
        {
          BOOST_TEST_INFO_SCOPE(to_string(method));
          const Solution<dim> solution = solve(mesh, problem, method);
          BOOST_CHECK_CLOSE_FRACTION(1e7 - solution.wells.at("P").u, expected, tolerance);
          BOOST_TEST(solution.well_doubts.empty());
        }
  }

  /// u around a producer at (@p x, @p y) that is 1e7 at a distance of 300, if its rate over 2 pi k
  /// h is 1e5.
  template <int dim>
  double
  cone(const Point<dim> &p, const double x, const double y)
  {
    return 1e7 + 1e5 * std::log(std::max(std::hypot(p[0] - x, p[1] - y), 0.1) / 300);
  }

  /// The skin of a screen with an even flux in this @p share of an aquifer, from its top: Hantush's
  /// series for the mean head on the screen. With one head along it, it is a little less.
  double
  screen_skin(const double share, const double radius_over_thickness)
  {
    double sum = 0;
    for (unsigned int n = 1; n * radius_over_thickness < 3; ++n)
      {
        const double angle = dealii::numbers::PI * n;
        sum += 2 * std::pow(std::sin(angle * share) / (angle * share), 2) *
               std::cyl_bessel_k(0., angle * radius_over_thickness);
      }
    return sum;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(well_rock)

BOOST_AUTO_TEST_CASE(a_sand_between_shales_or_seals_flows_as_if_it_were_alone)
{
  const Mesh<3> mesh    = field_box<3>({11, 11, 6}, {550, 550, 6});
  const auto    is_sand = [](const Point<3> &p) { return p[2] > 2 && p[2] < 4; };
  Problem<3>    problem;
  surround<3>(problem, [](const Point<3> &p) { return cone(p, 283, 262); });
  problem.wells["P"] = {
    {283, 262, 2}, {283, 262, 4}, 0.1, WellControl::rate(-1e5 * full_turn * sand * 2)};
  const double thiem = 1e5 * std::log(3000.);

  problem.diffusion = [&](const Point<3> &p) { return is_sand(p) ? sand : 1e-9 * sand; };
  check_drawdown(mesh, problem, thiem, 0.01);
  problem.diffusion = [&](const Point<3> &p) { return is_sand(p) ? sand : 0; };
  check_drawdown(mesh, problem, thiem, 0.01);
  problem.diffusion = sand;
  problem.barriers  = [&](const CellAccessor<3> &cell, const unsigned int f) {
    return is_sand(cell.centroid()) == is_sand(cell.neighbor(f).centroid()) ? Barrier() :
                                                                               Barrier::seal();
  };
  check_drawdown(mesh, problem, thiem, 0.01);
}

BOOST_AUTO_TEST_CASE(a_layer_without_vertical_k_flows_as_if_it_were_alone)
{
  // The reference is the layer in 2D, on cells a fifth as wide.
  Problem<3> problem;
  problem.diffusion = SymmetricTensor<2, 3>({sand, sand, 0, 0, 0, 0});
  problem.wells     = {{"I", {{50, 50, 2}, {50, 50, 4}, 0.1, WellControl::u(1e7)}},
                       {"P", {{170, 170, 2}, {170, 170, 4}, 0.1, WellControl::rate(-1e-7)}}};
  Problem<2> alone;
  alone.diffusion = sand;
  alone.wells     = {{"I", {{50, 50}, {}, 0.1, WellControl::u(1e7)}},
                     {"P", {{170, 170}, {}, 0.1, WellControl::rate(-0.5e-7)}}};
  check_drawdown(field_box<3>({11, 11, 3}, {220, 220, 6}),
                 problem,
                 1e7 -
                   solve(field_box<2>({55, 55}, {220, 220}), alone, Method::mixed).wells.at("P").u,
                 0.01);
}

BOOST_AUTO_TEST_CASE(a_screen_at_the_top_has_hantushs_skin)
{
  for (const unsigned int n_layers : {1, 5})
    for (const double vertical : {1., 0.1})
      for (const double x : {275., 250.})
        {
          BOOST_TEST_INFO_SCOPE(n_layers << " layers, " << vertical << ", at " << x);
          Problem<3> problem;
          problem.diffusion = SymmetricTensor<2, 3>({sand, sand, vertical * sand, 0, 0, 0});
          surround<3>(problem, [=](const Point<3> &p) { return cone(p, x, x); });
          problem.wells["P"] = {
            {x, x, 14}, {x, x, 20}, 0.1, WellControl::rate(-1e5 * full_turn * sand * 20)};
          const double even_flux =
            1e5 * (std::log(3000.) + screen_skin(0.3, 0.1 * std::sqrt(vertical) / 20));
          check_drawdown(
            field_box<3>({11, 11, n_layers}, {550, 550, 20}), problem, 0.99 * even_flux, 0.015);
        }
}

BOOST_AUTO_TEST_CASE(a_horizontal_well_in_a_thin_sand_has_the_skin_of_a_channel)
{
  // The flow is linear, but for its convergence within the thickness of 4.
  for (const bool has_shales : {false, true})
    {
      const double bottom = has_shales ? 4 : 0;
      Problem<3>   problem;
      problem.diffusion = [=](const Point<3> &p) {
        return p[2] > bottom && p[2] < bottom + 4 ? sand : 1e-9 * sand;
      };
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1e7)},
                                     {1, BoundaryCondition<3>::dirichlet(1e7)}};
      problem.wells["P"]          = {
                 {50, -5, bottom + 1}, {50, 45, bottom + 1}, 0.1, WellControl::rate(-40 * sand * 1e5)};
      check_drawdown(
        field_box<3>({5, 2, has_shales ? 3U : 1U}, {100, 40, 4 + 2 * bottom}),
        problem,
        1e5 * (50. / 8 + std::log(4 / (full_turn * 0.1 * std::sin(full_turn / 8))) / full_turn),
        0.02);
    }
}

BOOST_AUTO_TEST_CASE(a_contrast_beside_a_well_acts_as_its_image)
{
  const Mesh<2> mesh = field_box<2>({21, 21}, {1050, 1050});
  for (const double factor : {1e-4, 0.2, 5., 1e4})
    {
      BOOST_TEST_INFO_SCOPE(factor);
      const double image = (1 - factor) / (1 + factor);
      const auto   u     = [=](const Point<2> &p) {
        return cone(p, 497, 530) + image * (cone(p, p[0] < 500 ? 503 : 497, 530) - 1e7);
      };
      Problem<2> problem;
      problem.diffusion = [=](const Point<2> &p) { return p[0] < 500 ? sand : factor * sand; };
      surround<2>(problem, u);
      problem.wells["P"] = {{497, 530}, {}, 0.1, WellControl::rate(-1e5 * full_turn * sand)};
      check_drawdown(mesh, problem, 1e7 - u({497, 530}), 0.02);
    }
}

BOOST_AUTO_TEST_CASE(contrasts_in_two_directions_get_a_warning)
{
  const Mesh<2> mesh = field_box<2>({10, 10}, {500, 500});
  Problem<2>    problem;
  problem.diffusion = [](const Point<2> &p) {
    return p[0] < 250 && p[1] < 250 ? sand : 1e-4 * sand;
  };
  surround<2>(problem, 1e7);
  problem.wells["P"] = {{248, 247}, {}, 0.1, WellControl::u(9e6)};
  for (const Method method : mimetic_methods)
    BOOST_TEST(
      internal::join(diagnose(mesh, problem, method, solve(mesh, problem, method)).warnings)
        .find("well P may be off") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(wells_and_probes_near_each_other_see_the_cones)
{
  const Mesh<2> mesh = in_the_field(make_cells<2>("box", 20, 0.2), {1000, 1000});
  for (const double gap : {1., 6., 30., 60.})
    for (const Method method : mimetic_methods)
      {
        BOOST_TEST_INFO_SCOPE(gap << ' ' << to_string(method));
        const auto u = [=](const Point<2> &p) {
          return cone(p, 495, 520) - cone(p, 495 + gap, 520) + 1e7;
        };
        Problem<2> problem;
        problem.diffusion = sand;
        surround<2>(problem, u);
        problem.wells = {
          {"P", {{495, 520}, {}, 0.1, WellControl::rate(-1e5 * full_turn * sand)}},
          {"I", {{495 + gap, 520}, {}, 0.1, WellControl::rate(1e5 * full_turn * sand)}}};
        const Solution<2> solution = solve(mesh, problem, method);
        BOOST_CHECK_CLOSE_FRACTION(1e7 - solution.wells.at("P").u, 1e5 * std::log(gap / 0.1), 0.02);
        const std::vector<Point<2>> probes = {{493, 520}, {495, 511}, {470, 540}, {495, 520}};
        const std::vector<double>   values = probe_values(mesh, solution, probes);
        for (Index p = 0; p < probes.size(); ++p)
          BOOST_TEST(std::abs(values[p] - u(probes[p])) < 0.1 * 1e5,
                     "probe " << p << " is off by " << values[p] - u(probes[p]));
      }
}

BOOST_AUTO_TEST_CASE(a_well_stimulated_over_several_cells_keeps_thiems_drawdown)
{
  const Mesh<3> mesh = field_box<3>({15, 15, 3}, {300, 300, 3});
  for (const double skin : {-3., -5., -6.})
    {
      BOOST_TEST_INFO_SCOPE(skin);
      Problem<3> problem;
      problem.diffusion = sand;
      surround<3>(problem, [](const Point<3> &p) { return cone(p, 146, 153); });
      problem.wells["P"] = {
        {146, 153, 0}, {146, 153, 3}, 0.1, WellControl::rate(-1e5 * full_turn * sand * 3), skin};
      check_drawdown(mesh, problem, 1e5 * (std::log(3000.) + skin), 0.01);
    }
}

BOOST_AUTO_TEST_CASE(two_intervals_share_the_rate_as_their_sands_do)
{
  const Mesh<3> mesh = field_box<3>({11, 11, 3}, {550, 550, 9});
  Problem<3>    problem;
  problem.diffusion = [](const Point<3> &p) {
    return p[2] < 3 ? sand : p[2] < 6 ? 1e-9 * sand : 3 * sand;
  };
  surround<3>(problem, [](const Point<3> &p) { return cone(p, 275, 275); });
  Well<3> &well = problem.wells["P"] = {
    {275, 275, 0}, {275, 275, 3}, 0.1, WellControl::rate(-1e5 * full_turn * sand * 12)};
  well.further_intervals = {{{275, 275, 6}, {275, 275, 9}, 0.1}};
  check_drawdown(mesh, problem, 1e5 * std::log(3000.), 0.01);

  well.further_intervals[0].from[2] = 2;
  BOOST_CHECK_EXCEPTION(solve(mesh, problem, Method::mixed), ExcInput, says("overlap"));
}

BOOST_AUTO_TEST_CASE(a_bent_well_has_the_conductance_of_a_ring)
{
  // Far from a thin ring of radius R and wire radius r, u is that of a point source, and on it Q
  // ln(8 R / r) / (4 pi^2 k R).
  const Point<3> center(0.5, 0.5, 0.48);
  const double   ring = 0.12, wire = 1e-4;
  const auto     corner = [&](const double i) {
    return center + ring * Point<3>(std::cos(full_turn * i / 16), std::sin(full_turn * i / 16), 0);
  };
  Problem<3> problem;
  problem.default_condition = BoundaryCondition<3>::dirichlet(
    [=](const Point<3> &p) { return 1e7 - 1e5 / (2 * full_turn * p.distance(center)); });
  Well<3> &well = problem.wells["P"] = {corner(0.3), corner(1.3), wire, WellControl::rate(-1e5)};
  for (unsigned int i = 1; i < 16; ++i)
    well.further_intervals.push_back({corner(i + 0.3), corner(i + 1.3), wire});
  check_drawdown(spread_out(Mesh<3>(make_cells<3>("box", 7))),
                 problem,
                 1e5 * std::log(8 * ring / wire) / (full_turn * full_turn * ring),
                 0.025);
}

BOOST_AUTO_TEST_CASE(a_given_index_joins_the_well_to_its_cell)
{
  const Mesh<2> mesh = field_box<2>({5, 5}, {100, 100});
  Problem<2>    problem;
  problem.diffusion = sand;
  surround<2>(problem, 1e7);
  problem.wells["P"]       = {{50, 50}, {}, 0.1, WellControl::u(9e6)};
  problem.wells["P"].index = 2e-13;
  for (const Method method : mimetic_methods)
    {
      const Solution<2> solution = solve(mesh, problem, method);
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("P").rate,
                                 2e-13 * (9e6 - point_values(mesh, solution, {{50, 50}})[0]),
                                 1e-8);
    }
}

BOOST_AUTO_TEST_SUITE_END()
