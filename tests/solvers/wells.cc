#include <mfdeal/estimates/error_estimate.h>

#include "base/communication.h"
#include "support/aquifers.h"

// These run on one rank and on three.
using namespace Testing;

namespace
{
  /// Thiem's flow from an endless well along z, whose wall has u = 1e7, in a @p K that is uniform
  /// in the plane.
  struct Thiem
  {
    template <int dim>
    double
    operator()(const Point<dim> &p) const
    {
      const Tensor<1, 2> way  = Point<2>(p[0], p[1]) - center;
      const auto         axes = dealii::eigenvalues(K);
      const double       wall = 0.5 * radius * (1 / std::sqrt(axes[0]) + 1 / std::sqrt(axes[1]));
      return 1e7 - rate / (full_turn * std::sqrt(dealii::determinant(K))) *
                     std::log(std::sqrt(way * dealii::invert(K) * way) / wall);
    }

    Point<2>              center;
    double                radius;
    SymmetricTensor<2, 2> K    = 1e-13 * dealii::unit_symmetric_tensor<2>();
    double                rate = 1e-7;
  };

  Problem<2>
  problem_of(const Thiem &thiem)
  {
    Problem<2> problem;
    problem.diffusion         = thiem.K;
    problem.default_condition = BoundaryCondition<2>::dirichlet(thiem);
    problem.wells["W"]        = {thiem.center, {}, thiem.radius, WellControl::u(1e7)};
    return problem;
  }

  template <int dim>
  void
  check_rate(const Mesh<dim>    &mesh,
             const Problem<dim> &problem,
             const double        expected,
             const double        tolerance)
  {
    for (const Method method : mimetic_methods)
      {
        BOOST_TEST_INFO_SCOPE(to_string(method));
        const Solution<dim> solution = solve(mesh, problem, method);
        BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("W").rate, expected, tolerance);
        BOOST_TEST(solution.balance < 1e-6);
        BOOST_TEST(solution.has_trusted_flows());
      }
  }

  const SymmetricTensor<2, 2> tilted_K({4e-13, 1e-13, 0.8e-13});

  Mesh<2>
  aquifer(const std::string &family = "box", const double distortion = 0)
  {
    return in_the_field(make_cells<2>(family, 20, distortion), {1000, 1000});
  }
} // namespace

BOOST_AUTO_TEST_SUITE(wells)

BOOST_AUTO_TEST_CASE(thiems_rate_is_met_off_center_in_anisotropic_rock)
{
  for (const std::string &family : families())
    for (const double distortion : {0., 0.25})
      if (distortion == 0 || family == "box")
        for (const Point<2> &place : {Point<2>(517, 489), Point<2>(548, 402)})
          {
            BOOST_TEST_INFO_SCOPE(family << ' ' << distortion << " at " << place);
            check_rate(aquifer(family, distortion),
                       problem_of({place, 0.1, tilted_K}),
                       1e-7,
                       family == "box" && distortion == 0 ? 0.02 : 0.05);
          }
}

BOOST_AUTO_TEST_CASE(a_vertical_well_through_thin_warped_cells)
{
  const Point<3> origin(4.5e5, 6e6, 2000);
  const Thiem    thiem{{4.5e5 + 517, 6e6 + 489}, 0.125, tilted_K};
  Problem<3>     problem;
  problem.diffusion = SymmetricTensor<2, 3>({4e-13, 1e-13, 1e-14, 0.8e-13, 0, 0});
  for (BoundaryId id = 0; id < 4; ++id)
    problem.boundary_conditions[id] =
      BoundaryCondition<3>::dirichlet([=](const Point<3> &p) { return thiem(p); });
  problem.wells["W"] = {origin + Point<3>(517, 489, -5),
                        origin + Point<3>(517, 489, 12),
                        thiem.radius,
                        WellControl::u(1e7)};
  check_rate(
    in_the_field(make_cells<3>("box", 12, 0.2), {1000, 1000, 12}, origin), problem, 12e-7, 0.05);
}

BOOST_AUTO_TEST_CASE(two_point_fluxes_on_squares_give_peacemans_radius)
{
  const Mesh<2>     mesh = aquifer();
  const Point<2>    center(525, 475);
  const Solution<2> solution =
    solve(mesh, problem_of({center, 0.1}), Method::mixed, tight<2>("two-point"));
  const double drop = 1e7 - point_values(mesh, solution, {center})[0];
  BOOST_CHECK_CLOSE_FRACTION(
    0.1 * std::exp(full_turn * 1e-13 * drop / solution.wells.at("W").rate), 0.1985 * 50, 0.01);
}

BOOST_AUTO_TEST_CASE(a_well_on_a_face_or_a_vertex_is_shared)
{
  const Mesh<2> mesh = aquifer();
  for (const auto &[place, n_cells] : {std::pair(Point<2>(500, 475), 2), {Point<2>(500, 500), 4}})
    {
      check_rate(mesh, problem_of({place, 0.1}), 1e-7, 0.01);
      const Solution<2> solution  = solve(mesh, problem_of({place, 0.1}), Method::mixed);
      const auto        has_share = [&, n = n_cells](const double flow) {
        return std::abs(n * flow - solution.wells.at("W").rate) < 1e-11;
      };
      BOOST_TEST(internal::global_sum(
                   std::count_if(solution.well_flows.begin(), solution.well_flows.end(), has_share),
                   MPI_COMM_WORLD) == n_cells);
    }
}

BOOST_AUTO_TEST_CASE(closed_sides_mirror_a_well)
{
  const Mesh<2> mesh = aquifer();
  for (const double distance : {0., 2., 25.})
    {
      BOOST_TEST_INFO_SCOPE(distance);
      // In the corner itself a quarter of one well is left, and beside it each of four has the
      // whole rate.
      const Point<2> center(distance, distance);
      const auto     u = [=](const Point<2> &p) {
        double sum = 0;
        for (const Point<2> &image : {center,
                                      Point<2>(-center),
                                      Point<2>(distance, -distance),
                                      Point<2>(-distance, distance)})
          sum += std::log(std::max(p.distance(image), 0.1));
        return -1e6 * sum / full_turn;
      };
      Problem<2> problem          = problem_of({center, 0.1});
      problem.boundary_conditions = {{0, {}}, {2, {}}};
      problem.default_condition   = BoundaryCondition<2>::dirichlet(u);
      problem.wells["W"].control  = WellControl::u(u(center));
      check_rate(mesh, problem, 1e-7, 0.02);
    }
}

BOOST_AUTO_TEST_CASE(skin_and_wide_wells_follow_the_radius)
{
  const Mesh<2> mesh = aquifer();
  // Between these radii the resistance to the cell passes through zero.
  for (const double radius : {1e-3, 4., 8., 12., 20.})
    {
      BOOST_TEST_INFO_SCOPE(radius);
      Problem<2> problem        = problem_of({{517, 489}, radius});
      problem.wells["W"].radius = 0.1;
      problem.wells["W"].skin   = std::log(0.1 / radius);
      check_rate(mesh, problem, 1e-7, 0.02);
      problem.wells["W"].control = WellControl::rate(1e-7);
      for (const Method method : mimetic_methods)
        BOOST_TEST(std::abs(solve(mesh, problem, method).wells.at("W").u - 1e7) <
                   0.1 * 1e6 / full_turn);
    }
}

BOOST_AUTO_TEST_CASE(agglomerates_have_an_index_of_their_own)
{
  const Mesh<2> mesh =
    agglomerate(in_the_field(make_cells<2>("box", 60, 0.2), {1000, 1000}),
                [](const Point<2> &p) { return Index(p[0] / 50) + 20 * Index(p[1] / 50); });
  check_rate(mesh, problem_of({{517, 489}, 0.1, tilted_K}), 1e-7, 0.03);
}

BOOST_AUTO_TEST_CASE(a_slanted_well_converges)
{
  // It passes through a vertex of all these meshes. The boundary values are those of an endless
  // one.
  const Point<3>     center(0.5, 0.5, 0.5);
  const Tensor<1, 3> along = Point<3>(0.35, 0.2, 1) / Point<3>(0.35, 0.2, 1).norm();
  const auto         u     = [=](const Point<3> &p) {
    return -std::log(std::max(dealii::cross_product_3d(p - center, along).norm(), 1e-3) / 1e-3) /
           full_turn;
  };
  Problem<3> problem;
  problem.default_condition = BoundaryCondition<3>::dirichlet(u);
  for (const BoundaryId id : {4, 5})
    problem.boundary_conditions[id] = BoundaryCondition<3>::neumann([=](const Point<3> &p) {
      const Tensor<1, 3> way = (p - center) - ((p - center) * along) * along;
      return (id == 4 ? -1 : 1) * way[2] / (full_turn * (way.norm_square() + 1e-3));
    });
  problem.wells["W"] = {center - along, center + along, 1e-3, WellControl::u(0)};
  for (const unsigned int n : {4, 10})
    check_rate(spread_out(Mesh<3>(make_cells<3>("box", n))), problem, 1 / along[2], 0.005);

  // Between a closed top and bottom there is no formula, but the two methods must meet.
  problem.boundary_conditions = {{4, {}}, {5, {}}};
  problem.default_condition   = BoundaryCondition<3>::dirichlet(-1.);
  const auto gap              = [&](const unsigned int n) {
    const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", n)));
    return std::abs(solve(mesh, problem, Method::mixed).wells.at("W").rate /
                      solve(mesh, problem, Method::nodal).wells.at("W").rate -
                    1);
  };
  BOOST_TEST(gap(4) < 0.02);
  BOOST_TEST(gap(20) < 0.003);
}

BOOST_AUTO_TEST_CASE(a_well_that_ends_in_the_rock_has_the_conductance_of_a_rod)
{
  // Howe's formula for a thin rod; far away, its u is that of a line with an even source.
  const double length = 0.4, radius = 1e-4,
               rate = full_turn * length / (std::log(2 * length / radius) - 1);
  const Point<3> from(0.52, 0.47, 0.31), to(0.52, 0.47, 0.71);
  Problem<3>     problem;
  problem.default_condition = BoundaryCondition<3>::dirichlet([=](const Point<3> &p) {
    const double sum = p.distance(from) + p.distance(to);
    return rate / (2 * full_turn * length) * std::log((sum + length) / (sum - length));
  });
  problem.wells["W"]        = {from, to, radius, WellControl::u(1)};
  check_rate(spread_out(Mesh<3>(make_cells<3>("box", 10))), problem, rate, 0.02);
}

BOOST_AUTO_TEST_CASE(wells_join_sealed_layers_and_keep_them_from_being_cut_off)
{
  // Two closed layers, of which the lower conducts three times as well, share a doublet.
  const Mesh<3> mesh = in_the_field(make_cells<3>("box", 6), {600, 600, 12});
  Problem<3>    problem;
  problem.diffusion = [](const Point<3> &p) { return p[2] < 4 ? 1e-13 : p[2] < 8 ? 0 : 3e-13; };
  problem.wells     = {{"in", {{150, 150, 0}, {150, 150, 12}, 0.1, WellControl::rate(4e-4)}},
                       {"out", {{450, 450, 0}, {450, 450, 12}, 0.1, WellControl::rate(-4e-4)}}};
  for (const Method method : mimetic_methods)
    {
      Solver<3>         solver(mesh, problem, method);
      const Solution<3> closed     = solver.solve();
      double            into_upper = 0;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        into_upper += mesh.centroid(c)[2] < 4 ? std::max(closed.well_flows[c], 0.) : 0;
      BOOST_CHECK_CLOSE_FRACTION(internal::global_sum(into_upper, MPI_COMM_WORLD), 1e-4, 1e-6);
      BOOST_CHECK_CLOSE_FRACTION(closed.wells.at("in").u, -closed.wells.at("out").u, 1e-6);

      solver.set_well_control("out", WellControl::u(1e7));
      const Solution<3> held = solver.solve();
      BOOST_CHECK_CLOSE_FRACTION(held.wells.at("out").rate, -4e-4, 1e-6);
      BOOST_CHECK_CLOSE_FRACTION(held.wells.at("in").u - 1e7, 2 * closed.wells.at("in").u, 1e-6);
      solver.set_well_control("out", WellControl::rate(-3e-4));
      BOOST_CHECK_EXCEPTION(solver.solve(), ExcInput, says("(in, out) cannot balance"));
    }
}

BOOST_AUTO_TEST_CASE(bad_wells_are_named)
{
  const Mesh<2> mesh = aquifer();
  const auto    expect =
    [&](const Well<2> &well, const std::string &message, const Method method = Method::mixed) {
      Problem<2> problem = problem_of({{}, 1});
      problem.diffusion  = [](const Point<2> &p) { return p[0] < 100 ? 0. : 1.; };
      problem.wells["W"] = well;
      BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), ExcInput, says(message));
    };
  expect({{1500, 20}, {}, 0.1}, "W misses the mesh");
  expect({{60, 20}, {}, 0.1}, "W lies in inactive cells only");
  expect({{510, 520}, {}, 30}, "W is wider than its cells");
  expect({{510, 520}, {}, 0}, "positive radius");
  expect({{510, 520}, {}, 0.1}, "has no wells", Method::fe);

  const Problem<2>    problem = problem_of({{517, 489}, 0.1});
  const ErrorEstimate estimate =
    estimate_error(mesh, problem, Method::mixed, solve(mesh, problem, Method::mixed));
  BOOST_TEST(internal::join(estimate.caveats).find("each well") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(a_well_that_touches_a_dirichlet_side_gives_its_rate_back)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 6, 0.2)));
  Problem<3>    problem;
  problem.boundary_conditions[5] = BoundaryCondition<3>::dirichlet(7.);
  problem.wells["W"] = {{0.42, 0.55, 0.3}, {0.42, 0.55, 1.1}, 0.002, WellControl::rate(100)};
  for (const Method method : mimetic_methods)
    {
      Solver<3>         solver(mesh, problem, method, tight<3>());
      const Solution<3> at_rate = solver.solve();
      BOOST_CHECK_CLOSE_FRACTION(at_rate.boundary_fluxes.at(5), 100, 1e-9);
      for (Index v = 0; v < at_rate.vertex_values.size(); ++v)
        if (mesh.vertices()[v][2] > 1 - 1e-9)
          BOOST_TEST(at_rate.vertex_values[v] == 7);
      solver.set_well_control("W", WellControl::u(at_rate.wells.at("W").u));
      BOOST_CHECK_CLOSE_FRACTION(solver.solve().wells.at("W").rate, 100, 1e-8);
    }
}

BOOST_AUTO_TEST_SUITE_END()
