#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/periodicity.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>

#include "base/communication.h"
#include "support/grids.h"

// These run on one rank and on three.
using namespace Testing;

namespace
{
  constexpr double two_pi = 2 * dealii::numbers::PI;

  template <int dim>
  Mesh<dim>
  joined_across(CellList<dim> cells, const unsigned int n_axes = dim)
  {
    for (unsigned int d = 0; d < n_axes; ++d)
      make_periodic(cells, box_period(cells, d));
    return spread_out(Mesh<dim>(std::move(cells)));
  }

  /// Has the period 1 along x and y, a mean of zero, and no symmetry at the sides.
  template <int dim>
  Problem<dim>
  periodic_wave()
  {
    const auto   u = [](const Point<dim> &p) { return std::sin(two_pi * (p[0] + p[1]) + 0.7); };
    Problem<dim> problem;
    problem.source            = [u](const Point<dim> &p) { return 2 * two_pi * two_pi * u(p); };
    problem.exact             = {u};
    problem.default_condition = BoundaryCondition<dim>();
    return problem;
  }

  /// In a uniform K, a mean gradient is the gradient everywhere.
  template <int dim>
  void
  check_uniform_flow(const Mesh<dim> &mesh, const SymmetricTensor<2, dim> &K, const double size)
  {
    BOOST_TEST(mesh.boundary_ids().empty());
    Problem<dim> problem;
    problem.diffusion = K;
    for (const auto &[method, degree] :
         {std::pair(Method::nodal, 1U), {Method::mixed, 1U}, {Method::mixed, 2U}})
      {
        Settings<dim> settings = tight<dim>();
        settings.degree        = degree;
        Solver<dim> solver(mesh, problem, method, settings);
        for (const unsigned int axis : {0, dim - 1})
          {
            const Tensor<1, dim> gradient = size * Point<dim>::unit_vector(axis);
            solver.set_mean_gradient(gradient);
            const Solution<dim> solution = solver.solve();
            double              square   = 0;
            for (Index c = 0; c < mesh.n_cells(); ++c)
              square += mesh.measure(c) * (solution.gradients[c] - gradient).norm_square();
            BOOST_TEST(std::sqrt(internal::global_sum(square, MPI_COMM_WORLD) / mesh.volume()) <
                       1e-7 * size);
            BOOST_TEST(solution.has_trusted_flows());
          }
      }
  }
} // namespace

BOOST_AUTO_TEST_SUITE(periodic)

BOOST_AUTO_TEST_CASE(a_torus_has_as_many_vertices_as_cells)
{
  for (const unsigned int n : {1, 2, 3})
    {
      const Mesh<3> mesh = joined_across(make_cells<3>("box", n));
      DoFHandler<3> dof_handler(mesh);
      for (const auto &[space, per_cell] :
           {std::pair(Space::nodes, 1), {Space::edges, 3}, {Space::faces, 3}, {Space::cells, 1}})
        {
          dof_handler.distribute_dofs(space);
          BOOST_TEST(dof_handler.n_dofs() == per_cell * n * n * n);
        }
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_mean_gradient_is_exact_on_all_meshes, Dimension, Dimensions)
{
  constexpr int dim = Dimension::value;
  std::mt19937  generator(3);
  for (const std::string &family : families())
    {
      BOOST_TEST_INFO_SCOPE(family);
      check_uniform_flow(joined_across(make_cells<dim>(family, 4, family == "box" ? 0.25 : 0)),
                         random_tensor<dim>(generator),
                         1);
    }
}

BOOST_AUTO_TEST_CASE(thin_layers_that_do_not_match_are_joined_in_field_units)
{
  for (unsigned int seed = 1; seed <= 4; ++seed)
    {
      BOOST_TEST_INFO_SCOPE(seed);
      const Mesh<3> mesh = joined_across(to_cell_list(bedded_box(seed)).cells);
      BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), 300. * 300 * 6, 1e-10);
      check_uniform_flow(mesh, 1e-13 * dealii::unit_symmetric_tensor<3>(), 1e5);
    }
}

BOOST_AUTO_TEST_CASE(a_wave_converges_across_sides_that_do_not_match, *needs("Voro++"))
{
  for (const Method method : mimetic_methods)
    {
      const auto error = [&](const unsigned int n) {
        return errors_of(joined_across(make_cells<2>("voronoi", n)), periodic_wave<2>(), method).l2;
      };
      BOOST_TEST(error(32) < error(16) / 3);
    }
}

BOOST_AUTO_TEST_CASE(the_error_bound_holds_with_one_periodic_axis)
{
  const Mesh<2> mesh = joined_across(make_cells<2>("checkerboard", 8), 1);
  const auto    u    = [](const Point<2> &p) {
    return std::sin(two_pi * p[0] + 0.7) * std::sin(two_pi * p[1]);
  };
  Problem<2> problem;
  problem.source = [u](const Point<2> &p) { return 2 * two_pi * two_pi * u(p); };
  problem.exact  = {u};
  const ErrorEstimate estimate =
    estimate_error(mesh, problem, Method::mixed, solve(mesh, problem, Method::mixed));
  BOOST_TEST(estimate.is_guaranteed());
  BOOST_TEST(estimate.bound >= estimate.true_error.value());
  BOOST_TEST(estimate.bound < 3 * estimate.true_error.value());
}

BOOST_AUTO_TEST_CASE(layers_in_series_give_the_harmonic_mean_at_any_contrast)
{
  const Mesh<3> mesh = joined_across(make_cells<3>("box", 8));
  Problem<3>    problem;
  problem.diffusion = [](const Point<3> &p) { return std::abs(p[0] - 0.5) < 0.25 ? 1e-12 : 1.; };
  problem.mean_gradient = Point<3>(-1, 0, 0);
  for (const Method method : mimetic_methods)
    BOOST_CHECK_CLOSE_FRACTION(energy(mesh, solve(mesh, problem, method)), 2 / (1e12 + 1), 1e-7);
}

BOOST_AUTO_TEST_CASE(a_triangulation_brings_its_periodic_faces)
{
  const auto make = [](dealii::Triangulation<2> &triangulation) {
    dealii::GridGenerator::hyper_cube(triangulation, 0, 1, true);
    std::vector<dealii::GridTools::PeriodicFacePair<dealii::Triangulation<2>::cell_iterator>> pairs;
    for (const int d : {0, 1})
      dealii::GridTools::collect_periodic_faces(triangulation, 2 * d, 2 * d + 1, d, pairs);
    triangulation.add_periodicity(pairs);
    triangulation.refine_global(4);
  };
  dealii::parallel::distributed::Triangulation<2> distributed(MPI_COMM_WORLD);
  make(distributed);
  const Mesh<2> mesh(distributed);
  BOOST_CHECK_CLOSE_FRACTION(
    errors_of(mesh, periodic_wave<2>(), Method::mixed).l2,
    errors_of(joined_across(make_cells<2>("box", 16)), periodic_wave<2>(), Method::mixed).l2,
    1e-8);
  BOOST_CHECK_EXCEPTION(
    solve(mesh, periodic_wave<2>(), Method::fe), ExcNotApplicable, says("periodic"));

  dealii::Triangulation<2> serial;
  make(serial);
  serial.begin_active()->set_refine_flag();
  serial.execute_coarsening_and_refinement();
  check_uniform_flow(spread_out(Mesh<2>(serial)), dealii::unit_symmetric_tensor<2>(), 1);
}

BOOST_AUTO_TEST_CASE(what_cannot_be_periodic_is_refused)
{
  CellList<2> cells = make_cells<2>("checkerboard", 4);
  BOOST_CHECK_EXCEPTION(
    make_periodic<2>(cells, {Point<2>(0.9, 0)}), ExcInput, says("no face meets another"));
  cells.periods = {box_period(cells, 0)};
  BOOST_CHECK_EXCEPTION(Mesh<2>{cells}, ExcInput, says("without matching"));

  Problem<2> problem;
  problem.mean_gradient = Point<2>(1, 0);
  BOOST_CHECK_EXCEPTION(solve(Mesh<2>(make_cells<2>("box", 4)), problem, Method::mixed),
                        ExcInput,
                        says("needs a periodic mesh"));
  BOOST_CHECK_EXCEPTION(solve(joined_across(make_cells<2>("box", 4), 1), problem, Method::mixed),
                        ExcInput,
                        says("nothing may fix its level"));
}

BOOST_AUTO_TEST_CASE(a_higher_degree_keeps_its_order_across_the_sides)
{
  const auto error_on = [](const unsigned int n) {
    Settings<2> settings;
    settings.degree = 3;
    return errors_of(joined_across(make_cells<2>("box", n, 0.2)),
                     periodic_wave<2>(),
                     Method::mixed,
                     settings)
      .l2;
  };
  BOOST_TEST(std::log2(error_on(12) / error_on(24)) > 3.8);
}

BOOST_AUTO_TEST_SUITE_END()
