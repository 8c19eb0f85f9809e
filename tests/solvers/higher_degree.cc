#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/estimates/upscaling.h>

#include <deal.II/fe/fe_dgq.h>
#include <deal.II/numerics/vector_tools_integrate_difference.h>

#include "../../examples/own-loops/higher_degree_loop.h"
#include "support/grids.h"
#include "support/polynomials.h"

// The mixed method above degree 1. On one rank and on three.
using namespace Testing;

namespace
{
  template <int dim>
  Mesh<dim>
  shared_mesh(const std::string &family, const unsigned int n, const double distortion = 0)
  {
    return spread_out(Mesh<dim>(make_cells<dim>(family, n, distortion)));
  }

  double
  worst_norm(const Errors &errors)
  {
    return std::max({errors.l2, errors.energy, worst(errors)});
  }

  /// The orders in L2 and in the energy between boxes of @p n and of twice as many cells.
  template <int dim>
  std::array<double, 2>
  orders_of(const Problem<dim> &problem,
            const unsigned int  degree,
            const unsigned int  n,
            const double        distortion)
  {
    const auto on = [&](const unsigned int count) {
      return errors_of(
        shared_mesh<dim>("box", count, distortion), problem, Method::mixed, of_degree<dim>(degree));
    };
    const Errors coarse = on(n), fine = on(2 * n);
    return {std::log2(coarse.l2 / fine.l2), std::log2(coarse.energy / fine.energy)};
  }

  template <int dim>
  Problem<dim>
  between_sides(const double left, const double right)
  {
    Problem<dim> problem;
    problem.boundary_conditions = {{0, BoundaryCondition<dim>::dirichlet(left)},
                                   {1, BoundaryCondition<dim>::dirichlet(right)}};
    return problem;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(higher_degree)

BOOST_AUTO_TEST_CASE_TEMPLATE(polynomials_are_exact_on_flat_faces, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const std::string &family : families())
    for (const unsigned int degree : {2, 3, 4})
      {
        BOOST_TEST_INFO_SCOPE(family << ", degree " << degree);
        const bool      stays_flat = dim == 2 || family == "simplices";
        const Mesh<dim> mesh = shared_mesh<dim>(family, dim == 2 ? 4 : 2, stays_flat ? 0.2 : 0);
        const FaceModes<dim> modes(mesh);
        if (dealii::Utilities::MPI::max(modes.size() - mesh.n_faces(), MPI_COMM_WORLD) > 0)
          continue;
        const Problem<dim>  problem  = polynomial_problem<dim>(degree, 3);
        const Solution<dim> solution = solve(mesh, problem, Method::mixed, of_degree<dim>(degree));
        BOOST_TEST(worst_norm(compute_errors(mesh, solution, *problem.exact, problem.diffusion)) <
                   1e-9);
        BOOST_TEST(mass_imbalance(mesh, solution) < 1e-10);
      }
}

BOOST_AUTO_TEST_CASE(the_highest_degree_keeps_its_digits)
{
  BOOST_TEST(worst_norm(errors_of(shared_mesh<2>("box", 3, 0.2),
                                  polynomial_problem<2>(highest_degree),
                                  Method::mixed,
                                  of_degree<2>(highest_degree))) < 1e-8);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(linear_u_is_exact_on_all_meshes, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const Mesh<dim> &mesh : random_meshes<dim>(3))
    for (const unsigned int degree : {2, dim == 2 ? 4 : 3})
      BOOST_TEST(worst_norm(errors_of(
                   mesh, make_case<dim>("linear"), Method::mixed, of_degree<dim>(degree))) < 1e-9);
}

BOOST_AUTO_TEST_CASE(linear_u_is_exact_on_faulted_decks_in_field_units)
{
  const auto u = [](const Point<3> &p) { return 2e7 + 1e3 * (p[0] - 4.5e5) + 9e3 * p[2]; };
  Problem<3> problem;
  problem.diffusion         = 1e-13;
  problem.default_condition = BoundaryCondition<3>::dirichlet(u);
  for (const bool is_warped : {false, true})
    {
      const Mesh<3>     mesh = spread_out(Mesh<3>(to_cell_list(random_grid(2, is_warped)).cells));
      const Solution<3> solution = solve(mesh, problem, Method::mixed, of_degree<3>(2));
      for (const auto &cell : mesh.active_cell_iterators())
        BOOST_TEST(std::abs(solution.value(cell, cell.vertex(0)) - u(cell.vertex(0))) < 1e-6 * 4e5);
      BOOST_TEST(mass_imbalance(mesh, solution) < 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(the_orders_are_one_more_than_the_degree_and_the_degree)
{
  // Here K varies within the cells, and so do a reaction and its source.
  const auto u     = [](const Point<2> &x) { return std::sin(2 * x[0] + 3 * x[1]); };
  const auto slope = [](const Point<2> &x) { return std::cos(2 * x[0] + 3 * x[1]); };
  Problem<2> graded;
  graded.diffusion = [](const Point<2> &x) { return std::exp(x[0] - x[1]); };
  graded.reaction  = [](const Point<2> &x) { return 9 * x[0]; };
  graded.source    = [=](const Point<2> &x) {
    return std::exp(x[0] - x[1]) * (13 * u(x) + slope(x)) + 9 * x[0] * u(x);
  };
  graded.exact = {u, [=](const Point<2> &x) { return slope(x) * Tensor<1, 2>({2, 3}); }};
  graded.default_condition = BoundaryCondition<2>::dirichlet(u);
  for (const unsigned int degree : {2, 3, 4})
    for (const double distortion : {0., 0.2})
      {
        BOOST_TEST_INFO_SCOPE("degree " << degree << ", distortion " << distortion);
        const auto [l2, energy] = orders_of(graded, degree, 12, distortion);
        BOOST_TEST(std::abs(l2 - (degree + 1)) < 0.2);
        BOOST_TEST(std::abs(energy - degree) < 0.2);
      }
  const auto [l2, energy] = orders_of(make_case<3>("sines"), 2, 6, 0.2);
  BOOST_TEST(l2 > 2.8);
  BOOST_TEST(energy > 1.8);
}

BOOST_AUTO_TEST_CASE(a_strong_anisotropy_does_not_lock_it)
{
  constexpr double pi = dealii::numbers::PI;
  const auto       u  = [](const Point<3> &p) { return std::sin(pi * p[0]) * std::sin(pi * p[1]); };
  Problem<3>       problem;
  problem.diffusion = SymmetricTensor<2, 3>({1, 1, 1e4, 0, 0, 0});
  problem.source    = [=](const Point<3> &p) { return 2 * pi * pi * u(p); };
  problem.exact     = {u, {}};
  for (const BoundaryId id : {0, 1, 2, 3})
    problem.boundary_conditions[id] = BoundaryCondition<3>::dirichlet(0.);
  BOOST_TEST(errors_of(shared_mesh<3>("box", 8, 0.2), problem, Method::mixed, of_degree<3>(2)).l2 <
             0.02);
}

BOOST_AUTO_TEST_CASE(the_released_members_are_means_and_modes)
{
  const Mesh<2>     mesh        = shared_mesh<2>("box", 4, 0.2);
  const Problem<2>  problem     = polynomial_problem<2>(3);
  const Solution<2> solution    = solve(mesh, problem, Method::mixed, of_degree<2>(3));
  const auto &[u, gradient]     = *problem.exact;
  const SymmetricTensor<2, 2> K = problem.diffusion.value({mesh, 0}, {});
  CellQuadrature<2>           in_cell(Accuracy::exact);
  FaceQuadrature<2>           on_face(Accuracy::exact);
  double                      integral = 0;
  for (const auto &cell : mesh.active_cell_iterators())
    {
      const Index c = cell.index();
      BOOST_CHECK_SMALL(solution.values[c] - ScalarCoefficient<2>(u).average(cell, in_cell), 1e-10);
      const Tensor<1, 2> mean = VectorCoefficient<2>(gradient).average(cell, in_cell);
      BOOST_CHECK_SMALL(
        (solution.gradients[c] - mean).norm() + (solution.fluxes[c] + K * mean).norm(), 1e-9);
      for (const auto &[x, weight] : in_cell.reinit(cell))
        integral += weight * (gradient(x) * K * gradient(x));
    }
  BOOST_CHECK_CLOSE_FRACTION(
    energy(mesh, solution), dealii::Utilities::MPI::sum(integral, MPI_COMM_WORLD), 1e-10);
  for (Index f = 0; f < mesh.n_faces(); ++f)
    {
      double      mean = 0, flux = 0;
      const auto &points = on_face.reinit(mesh, f);
      for (Index q = 0; q < points.size(); ++q)
        {
          mean += points[q].weight * u(points[q].point) / mesh.face_measure(f);
          flux -= points[q].weight * (K * gradient(points[q].point)) * on_face.normal(q);
        }
      BOOST_CHECK_SMALL(solution.face_values[f] - mean, 1e-10);
      BOOST_CHECK_SMALL(solution.face_fluxes[f] - flux, 1e-10);
    }
  BOOST_CHECK_CLOSE_FRACTION(
    probe_values<2>(mesh, solution, {{0.31, 0.77}})[0], u({0.31, 0.77}), 1e-10);
  BOOST_TEST(*diagnose(mesh, problem, Method::mixed, solution, of_degree<2>(3)).stability_share <
             1e-8);
}

BOOST_AUTO_TEST_CASE(barriers_and_layers_are_resistances_in_series)
{
  const Mesh<3> mesh    = spread_out(Mesh<3>(Generators::box_cells<3>({4, 2, 2}, {400, 200, 4})));
  Problem<3>    problem = between_sides<3>(2e7, 1e7);
  problem.diffusion     = [](const Point<3> &p) { return p[0] < 300 ? 1e-13 : 1e-15; };
  for (const double resistance : {1e3, 1e15, 1e27})
    {
      problem.barriers = [=](const CellAccessor<3> &cell, const unsigned int f) {
        const double x = 0.5 * (cell.centroid()[0] + cell.neighbor(f).centroid()[0]);
        return std::abs(x - 100) < 1 ? Barrier{resistance, 1} :
               std::abs(x - 200) < 1 ? Barrier{0, 0.1} :
                                       Barrier();
      };
      const double expected =
        800 * 1e7 / (300 / 1e-13 + 100 / 1e-15 + resistance + 9 * 100 / 1e-13);
      BOOST_CHECK_CLOSE_FRACTION(
        solve(mesh, problem, Method::mixed, of_degree<3>(2)).boundary_fluxes.at(1), expected, 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(a_zero_of_k_keeps_layers_apart)
{
  // Each layer has the parabola of its own source.
  const Mesh<3> mesh    = shared_mesh<3>("box", 3);
  const auto    g       = [](const Point<3> &p) { return std::floor(3 * p[2]); };
  Problem<3>    problem = between_sides<3>(0, 0);
  problem.diffusion = [](const Point<3> &) { return SymmetricTensor<2, 3>({1, 1, 0, 0, 0, 0}); };
  problem.source    = g;
  problem.exact     = {[=](const Point<3> &p) { return 0.5 * g(p) * p[0] * (1 - p[0]); }, {}};
  BOOST_TEST(errors_of(mesh, problem, Method::mixed, of_degree<3>(2)).l2 < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_closed_box_keeps_the_order_and_the_zero_mean)
{
  constexpr double pi = dealii::numbers::PI;
  const auto u = [](const Point<2> &p) { return std::cos(pi * p[0]) * std::cos(2 * pi * p[1]); };
  Problem<2> problem;
  problem.default_condition = BoundaryCondition<2>();
  problem.source            = [=](const Point<2> &p) { return 5 * pi * pi * u(p); };
  problem.exact             = {u, {}};
  BOOST_TEST(orders_of(problem, 4, 8, 0.2)[0] > 4.8);
}

BOOST_AUTO_TEST_CASE(steps_in_time_are_exact_where_u_rises_evenly)
{
  // u = p + t, where the storage varies within the cells.
  const Mesh<2>     mesh = shared_mesh<2>("box", 4, 0.2);
  const PowerSum<2> p(3);
  const auto        storage = [](const Point<2> &x) { return 1 + 4 * x[0] * x[1]; };
  Problem<2>        problem;
  problem.source = [=](const Point<2> &x) {
    return storage(x) + p.source(dealii::unit_symmetric_tensor<2>(), x);
  };
  problem.transient = {storage, p};
  Solver<2>   solver(mesh, problem, Method::mixed, of_degree<2>(3));
  Solution<2> solution;
  for (const double length : {0.01, 0.01, 0.03})
    solution = solver.advance(length, [&](const double t) {
      solver.set_default_condition(
        BoundaryCondition<2>::dirichlet([=](const Point<2> &x) { return p(x) + t; }));
    });
  const ExactSolution<2> exact{[=](const Point<2> &x) { return p(x) + 0.05; }, {}};
  BOOST_TEST(compute_errors(mesh, solution, exact, problem.diffusion).l2 < 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(solution.budget.stored, 2 * 0.05, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(solution.storage_rate, 2, 1e-8);
}

BOOST_AUTO_TEST_CASE(a_mode_decays_at_its_rate_and_the_budget_closes)
{
  const Mesh<2> mesh    = shared_mesh<2>("box", 6, 0.2);
  Problem<2>    problem = between_sides<2>(0, 0);
  // With s = 1 / (1 + x)^2, this is a mode.
  const double wave = dealii::numbers::PI / std::log(2.), rate = 0.25 + wave * wave;
  const auto   shape = [=](const Point<2> &p) {
    return std::sqrt(1 + p[0]) * std::sin(wave * std::log(1 + p[0]));
  };
  problem.transient = {[](const Point<2> &p) { return std::pow(1 + p[0], -2); }, shape};
  Solver<2>   solver(mesh, problem, Method::mixed, of_degree<2>(4));
  Solution<2> solution;
  for (int step = 0; step < 40; ++step)
    solution = solver.advance(1 / (40 * rate));
  const ExactSolution<2> exact{[=](const Point<2> &p) { return shape(p) / std::exp(1.); }, {}};
  BOOST_TEST(compute_errors(mesh, solution, exact, problem.diffusion).l2 < 1e-4);
  BOOST_TEST(std::abs(solution.budget.imbalance()) < 1e-10 * std::abs(solution.budget.stored));
}

BOOST_AUTO_TEST_CASE(the_multigrid_needs_few_iterations)
{
  for (const auto &[degree, aspect, most] :
       {std::tuple(2U, 1., 25U), {4U, 1., 25U}, {2U, 100., 30U}})
    {
      const unsigned int n = degree == 2 ? 10 : 4;
      const Mesh<3>      mesh =
        spread_out(Mesh<3>(Generators::box_cells<3>({n, n, n}, {aspect, aspect, 1}, 0.2)));
      Problem<3>  problem = between_sides<3>(1, 0);
      Settings<3> settings;
      settings.degree            = degree;
      settings.solver.tolerance  = 1e-8;
      const Solution<3> solution = solve(mesh, problem, Method::mixed, settings);
      BOOST_TEST(solution.statistics.preconditioner == "multigrid");
      BOOST_TEST(solution.statistics.iterations <= most);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 1, 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(sheared_cells_need_few_iterations_too)
{
  Settings<3> settings      = of_degree<3>(2);
  settings.solver.tolerance = 1e-8;
  const Statistics statistics =
    solve(shared_mesh<3>("kershaw", 12), make_case<3>("fvca6-1"), Method::mixed, settings)
      .statistics;
  BOOST_TEST(statistics.preconditioner == "multigrid");
  BOOST_TEST(statistics.iterations <= 40U);
}

BOOST_AUTO_TEST_CASE(a_loop_of_ones_own_is_exact_too)
{
  const Mesh<3> mesh    = shared_mesh<3>("simplices", 2, 0.2);
  Problem<3>    problem = polynomial_problem<3>(3);
  problem.boundary_conditions.clear();
  const Solution<3> solution = higher_degree_loop(
    mesh, problem, dealii::ScalarFunctionFromFunctionObject<3>(problem.exact->value), 3, 1e-13);
  BOOST_TEST(worst_norm(compute_errors(mesh, solution, *problem.exact, problem.diffusion)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_discontinuous_element_gets_the_polynomials)
{
  dealii::Triangulation<2> triangulation;
  Generators::box<2>(triangulation, {2, 2});
  Generators::refine_checkerboard<2>(triangulation, {2, 2});
  const Mesh<2>         mesh(triangulation);
  const Problem<2>      problem  = polynomial_problem<2>(2);
  const Solution<2>     solution = solve(mesh, problem, Method::mixed, of_degree<2>(2));
  dealii::DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_DGQ<2>(2));
  const auto             vector = interpolate_solution(mesh, solution, dof_handler);
  dealii::Vector<double> errors(triangulation.n_active_cells());
  dealii::VectorTools::integrate_difference(
    dof_handler,
    vector,
    dealii::ScalarFunctionFromFunctionObject<2>(problem.exact->value),
    errors,
    dealii::QGauss<2>(4),
    dealii::VectorTools::L2_norm);
  BOOST_TEST(errors.l2_norm() < 1e-10);
  BOOST_CHECK_EXCEPTION(SolutionTransfer<2>(mesh, solution), ExcNotApplicable, says("degree 1"));
}

BOOST_AUTO_TEST_CASE(what_it_does_not_take_is_refused_naming_degree_1)
{
  const Mesh<2> mesh   = shared_mesh<2>("box", 4);
  const auto    refuse = [&](const std::function<void(Problem<2> &, Settings<2> &)> &change,
                          const Method method = Method::mixed) {
    Problem<2>  problem  = between_sides<2>(1, 0);
    Settings<2> settings = of_degree<2>(2);
    change(problem, settings);
    BOOST_CHECK_EXCEPTION(
      solve(mesh, problem, method, settings), ExcNotApplicable, says("degree 1"));
  };
  refuse([](auto &, auto &) {}, Method::nodal);
  refuse([](auto &problem, auto &) { problem.advection = Tensor<1, 2>({1, 0}); });
  refuse([](auto &problem, auto &) { problem.wells["W"] = {{0.4, 0.4}, {}, 1e-3}; });
  refuse([](auto &problem, auto &) { problem.connections = {{{0, 9}, 1.}}; });
  refuse([](auto &problem, auto &) {
    problem.barriers = [](const auto &, unsigned int) { return Barrier{0, 2}; };
  });
  refuse(
    [](auto &, auto &settings) { settings.stabilization = make_stabilization<2>("cellwise"); });
  const Problem<2> problem = between_sides<2>(1, 0);
  BOOST_CHECK_EXCEPTION(
    upscale(mesh, problem.diffusion, of_degree<2>(2)), ExcNotApplicable, says("degree 1"));
  BOOST_CHECK_EXCEPTION(
    estimate_error(
      mesh, problem, Method::mixed, solve(mesh, problem, Method::mixed, of_degree<2>(2))),
    ExcNotApplicable,
    says("degree 1"));
}

BOOST_AUTO_TEST_SUITE_END()
