#include <deal.II/base/multithread_info.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  template <int dim>
  CellList<dim>
  transformed(CellList<dim> cells, const double scale, const double shift)
  {
    for (Point<dim> &vertex : cells.vertices)
      vertex = scale * vertex + shift * Generators::unit_extent<dim>();
    return cells;
  }

  /// Two unit squares of 4 x 4 cells, the second at x = 2.
  Mesh<2>
  two_pieces()
  {
    CellList<2>       cells = make_cells<2>("box", 4);
    const CellList<2> first = cells;
    for (const Point<2> &vertex : first.vertices)
      cells.vertices.emplace_back(vertex[0] + 2, vertex[1]);
    for (Index c = 0; c < first.n_cells(); ++c)
      {
        std::vector<Index> moved;
        first.for_each_vertex(c,
                              [&](const Index v) { moved.push_back(v + first.vertices.size()); });
        cells.add_cell(Shape::quadrilateral, moved);
      }
    cells.default_boundary_id = 9;
    return Mesh<2>(cells);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(diffusion)

BOOST_AUTO_TEST_CASE_TEMPLATE(linear_solutions_are_exact_under_all_conditions, Dim, Dimensions)
{
  constexpr int dim            = Dim::value;
  using Condition              = BoundaryCondition<dim>;
  Problem<dim>         problem = make_case<dim>("linear");
  const auto           u       = problem.exact->value;
  const Tensor<1, dim> flux =
    dim == 2 ?
      -Tensor<1, dim>(0.5 * Point<dim>::unit_vector(0) - 2 * Point<dim>::unit_vector(1)) :
      -Tensor<1, dim>(0.5 * Point<dim>::unit_vector(0) - 1.75 * Point<dim>::unit_vector(1) -
                      Point<dim>::unit_vector(dim - 1));
  problem.boundary_conditions = {
    {1, Condition::neumann(flux[0])},
    {2, Condition::robin(4., [=](const Point<dim> &p) { return u(p) + flux[1] / 4; })}};
  problem.reaction = 3.;
  problem.source   = [=](const Point<dim> &p) { return 3 * u(p); };
  for (const Mesh<dim> &mesh : random_meshes<dim>(1))
    for (const Method method : mimetic_methods)
      {
        const Solution<dim> solution = solve(mesh, problem, method, tight<dim>());
        BOOST_TEST(worst(compute_errors(mesh, solution, *problem.exact, problem.diffusion)) < 1e-7);
        for (const auto &[id, total] : solution.boundary_fluxes)
          BOOST_TEST(std::abs(total - (id % 2 == 0 ? -1 : 1) * flux[id / 2]) < 1e-7);
        const Point<dim> probe = 0.37 * Generators::unit_extent<dim>();
        BOOST_TEST(distance(point_values(mesh, solution, {probe, {}}), {u(probe), 1}) < 1e-7);
        BOOST_CHECK_EXCEPTION(point_values(mesh, solution, {3 * probe}), ExcInput, says("outside"));
      }
}

BOOST_AUTO_TEST_CASE(a_jump_of_a_million_is_exact)
{
  CellList<3>       cells    = make_cells<3>("checkerboard", 4, 0.3);
  const CellList<3> straight = make_cells<3>("checkerboard", 4);
  for (Index v = 0; v < cells.vertices.size(); ++v)
    if (straight.vertices[v][0] == 0.5)
      cells.vertices[v][0] = 0.5;
  const Mesh<3> unlabelled(cells);
  for (Index c = 0; c < cells.n_cells(); ++c)
    cells.material_ids[c] = unlabelled.centroid(c)[0] < 0.5 ? 4 : 7;

  Problem<3> problem;
  problem.diffusion = TensorCoefficient<3>::by_material<double>({{4, 1}, {7, 1e6}});
  problem.exact     = {
        [](const Point<3> &p) { return (p[0] - 0.5) * (p[0] < 0.5 ? 1 : 1e-6) + 2 * p[1]; }};
  problem.default_condition = BoundaryCondition<3>::dirichlet(problem.exact->value);
  for (const Method method : mimetic_methods)
    BOOST_TEST(worst(errors_of(Mesh<3>(cells), problem, method)) < 1e-7);

  problem.diffusion = TensorCoefficient<3>::by_material<double>({{4, 1}});
  BOOST_CHECK_EXCEPTION(
    solve(Mesh<3>(cells), problem, Method::nodal), ExcInput, says("material 7"));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_orders_are_two_and_one_and_the_mixed_flux_balances,
                              Dim,
                              Dimensions)
{
  constexpr int      dim     = Dim::value;
  const Problem<dim> problem = make_case<dim>("fvca6-1");
  const unsigned int n       = dim == 2 ? 32 : 10;
  const Mesh<dim>    coarse(make_cells<dim>("box", n, 0.25)),
    fine(make_cells<dim>("box", 2 * n, 0.25));
  for (const Method method : mimetic_methods)
    {
      const Errors before = errors_of(coarse, problem, method),
                   after  = errors_of(fine, problem, method);
      BOOST_TEST(std::abs(std::log2(before.l2 / after.l2) - 2) < 0.1);
      BOOST_TEST(std::abs(std::log2(before.energy / after.energy) - 1) < 0.1);
    }
  for (const Mesh<dim> &mesh : random_meshes<dim>(3))
    BOOST_TEST(mass_imbalance(mesh, solve(mesh, problem, Method::mixed, tight<dim>())) < 1e-9);
}

BOOST_AUTO_TEST_CASE(results_do_not_depend_on_units_or_position)
{
  const CellList<3> cells = make_cells<3>("checkerboard", 6, 0.2);
  const auto        solve_scaled =
    [&](const Method method, const double k, const double scale, const double shift) {
      Problem<3> problem;
      problem.diffusion = SymmetricTensor<2, 3>({k, 2 * k, 3 * k, 0.5 * k, 0, 0});
      problem.source    = k / (scale * scale);
      return solve(Mesh<3>(transformed(cells, scale, shift)), problem, method, tight<3>());
    };
  for (const Method method : mimetic_methods)
    {
      const Solution<3> reference = solve_scaled(method, 1, 1, 0);
      for (const auto &[k, scale, shift] :
           {std::array{1e-15, 1., 0.}, {1, 1e-6, 0}, {1, 1e6, 0}, {1, 1, 1e6}})
        {
          const Solution<3> solution = solve_scaled(method, k, scale, shift);
          BOOST_TEST(distance(solution.values, reference.values) < (shift > 0 ? 1e-7 : 1e-10));
          BOOST_TEST(solution.statistics.iterations <= reference.statistics.iterations + 3);
        }
    }
}

BOOST_AUTO_TEST_CASE(results_do_not_depend_on_threads_or_the_solver)
{
  const Mesh<3> mesh(make_cells<3>("box", 14, 0.2));
  Settings<3>   direct;
  direct.solver.direct = true;
  for (const Method method : mimetic_methods)
    {
      dealii::MultithreadInfo::set_thread_limit(1);
      const Solution<3> serial = solve(mesh, make_case<3>("sines"), method);
      dealii::MultithreadInfo::set_thread_limit(3);
      BOOST_TEST(distance(solve(mesh, make_case<3>("sines"), method).values, serial.values) <
                 1e-12);
      BOOST_TEST(
        distance(solve(mesh, make_case<3>("sines"), method, direct).values, serial.values) < 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(cells_of_aspect_ratio_a_million_are_solved)
{
  CellList<3> cells = make_cells<3>("box", 12, 0.2);
  for (Point<3> &vertex : cells.vertices)
    vertex[2] *= 1e-6;
  for (const Method method : mimetic_methods)
    BOOST_TEST(errors_of(Mesh<3>(cells), make_case<3>("linear"), method).centroid_value < 1e-7);
}

BOOST_AUTO_TEST_CASE(each_floating_piece_has_zero_mean_and_must_balance)
{
  const Mesh<2> mesh = two_pieces();
  // On the second piece, u = x - 5/2.
  Problem<2> problem;
  problem.boundary_conditions[1] = BoundaryCondition<2>::dirichlet(7.);
  problem.boundary_conditions[9] = BoundaryCondition<2>::neumann([](const Point<2> &p) {
    return std::abs(p[0] - 2.5) > 0.5 - 1e-9 && p[0] > 1 ? 5 - 2 * p[0] : 0.;
  });
  problem.exact                  = {[](const Point<2> &p) { return p[0] < 1.5 ? 7 : p[0] - 2.5; }};
  for (const Method method : mimetic_methods)
    BOOST_TEST(worst(errors_of(mesh, problem, method)) < 1e-9);

  problem.source = 0.25;
  for (const Method method : mimetic_methods)
    BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), ExcInput, says("imbalance of 0.25"));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_single_cell_has_no_unknowns, Dim, Dimensions)
{
  const Mesh<Dim::value> mesh(make_cells<Dim::value>("box", 1));
  for (const Method method : mimetic_methods)
    BOOST_TEST(worst(errors_of(mesh, make_case<Dim::value>("linear"), method)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(bad_data_are_named)
{
  const Mesh<3> mesh(make_cells<3>("box", 2));
  const auto    expect = [&](const auto &spoil, const std::string &text) {
    Problem<3> problem;
    spoil(problem);
    for (const Method method : mimetic_methods)
      BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), ExcInput, says(text));
  };
  expect(
    [](auto &problem) {
      problem.diffusion = TensorCoefficient<3>::by_cell<double>({1, 1, 1, 1, 1, -1, 1, 1});
    },
    "cell 5");
  expect(
    [](auto &problem) {
      problem.diffusion = SymmetricTensor<2, 3>({1, 1, 1, 2, 0, 0});
    },
    "not positive definite");
  expect(
    [](auto &problem) {
      problem.diffusion = TensorCoefficient<3>::by_cell<double>({1, 1});
    },
    "2 values for 8 cells");
  expect(
    [](auto &problem) { problem.source = [](const Point<3> &p) { return std::log(0.5 - p[2]); }; },
    "source is not finite in cell 4");
  expect([](auto &problem) { problem.reaction = -1.; }, "negative");
  expect([](auto &problem) { problem.boundary_conditions[6] = {}; }, "Known: 0, 1, 2, 3, 4, 5");

  Settings<3> hasty;
  hasty.solver.max_iterations = 1;
  BOOST_CHECK_EXCEPTION(
    solve(Mesh<3>(make_cells<3>("box", 12)), make_case<3>("sines"), Method::mixed, hasty),
    ExcFailure,
    says("did not converge"));
}

BOOST_AUTO_TEST_CASE(advection_converges_for_all_peclet_numbers)
{
  Problem<3> problem = make_case<3>("linear");
  problem.advection  = Tensor<1, 3>({1, -0.5, 0.25});
  problem.source     = 3.625;
  const Mesh<3> mesh(make_cells<3>("box", 14, 0.25));
  for (const double k : {1., 1e-2, 1e-4, 1e-8})
    {
      problem.diffusion          = k;
      const Solution<3> solution = solve(mesh, problem, Method::nodal, tight<3>());
      BOOST_TEST(worst(compute_errors(mesh, solution, *problem.exact, problem.diffusion)) < 1e-9);
      BOOST_TEST(solution.statistics.iterations < 100U);
    }
  BOOST_CHECK_EXCEPTION(
    solve(mesh, problem, Method::mixed), ExcNotApplicable, says("no advection"));
}

BOOST_AUTO_TEST_CASE(streamline_diffusion_removes_the_oscillations_of_a_boundary_layer)
{
  // u rises from 0 to 1 within a layer of width 1e-3 at x = 1.
  Problem<2> problem;
  problem.diffusion           = 1e-3;
  problem.advection           = Tensor<1, 2>({1, 0});
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(0.)},
                                 {1, BoundaryCondition<2>::dirichlet(1.)}};
  const Mesh<2> mesh(make_cells<2>("box", 20));
  const auto    undershoot = [&](const std::optional<ScalarCoefficient<2>> &tau) {
    Settings<2> settings;
    settings.tau = tau;
    return -value_range(mesh, solve(mesh, problem, Method::nodal, settings))[0];
  };
  BOOST_TEST(undershoot(0.) > 0.5);
  BOOST_TEST(undershoot(0.01) < 0.5 * undershoot(0.));
  BOOST_TEST(undershoot(std::nullopt) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_reaction_that_varies_within_cells_keeps_its_equilibrium)
{
  // Leakage under a river, in pascals: c (u - U) is 0 only at u = U.
  constexpr double equilibrium = 1e7;
  const auto       leakance    = [](const Point<2> &x) {
    return std::abs(x[0] - 0.3 * x[1] - 0.4) < 0.13 ? 50. : 0.;
  };
  Problem<2> problem;
  problem.reaction               = leakance;
  problem.source                 = [&](const Point<2> &x) { return equilibrium * leakance(x); };
  problem.boundary_conditions[0] = BoundaryCondition<2>::dirichlet(equilibrium);
  for (const Mesh<2> &mesh : random_meshes<2>(1))
    for (const Method method : mimetic_methods)
      for (const double u : value_range(mesh, solve(mesh, problem, method, tight<2>())))
        BOOST_CHECK_CLOSE_FRACTION(u, equilibrium, 1e-12);
}

BOOST_AUTO_TEST_SUITE_END()
