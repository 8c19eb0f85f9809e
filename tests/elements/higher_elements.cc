#include <mfdeal/compare.h>

#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>

#include "support/polynomials.h"

// deal.II's elements above the lowest degree. On one rank and on three.
using namespace Testing;

namespace
{
  /// The unit box with hanging nodes in one corner.
  template <int dim>
  void
  make_refined_box(dealii::Triangulation<dim> &triangulation)
  {
    dealii::GridGenerator::hyper_cube(triangulation, 0, 1, true);
    triangulation.refine_global(1);
    for (const auto &cell : triangulation.active_cell_iterators())
      if (cell->is_locally_owned() && cell->center().norm() < 0.5)
        cell->set_refine_flag();
    triangulation.execute_coarsening_and_refinement();
  }
} // namespace

BOOST_AUTO_TEST_SUITE(higher_elements)

BOOST_AUTO_TEST_CASE_TEMPLATE(they_are_exact_on_their_polynomials, Dim, Dimensions)
{
  constexpr int                                     dim = Dim::value;
  dealii::parallel::distributed::Triangulation<dim> triangulation(MPI_COMM_WORLD);
  make_refined_box<dim>(triangulation);
  const Mesh<dim> mesh(triangulation);
  for (unsigned int degree = 2; degree <= (dim == 2 ? 3 : 2); ++degree)
    {
      const Problem<dim>  problem = polynomial_problem<dim>(degree, 3);
      const Solution<dim> mixed   = solve(mesh, problem, Method::mixed, of_degree<dim>(degree));
      for (const Method method : {Method::fe, Method::rt})
        {
          BOOST_TEST_INFO_SCOPE(to_string(method) << ", degree " << degree);
          const Solution<dim> solution = solve(mesh, problem, method, of_degree<dim>(degree));
          const auto          errors   = named_errors(mesh, problem, solution);
          BOOST_TEST(errors.at("l2") + errors.at("energy") + errors.at("element_energy") < 1e-7);
          BOOST_TEST(solution.balance < 1e-8);
          BOOST_CHECK_CLOSE_FRACTION(energy(mesh, solution), energy(mesh, mixed), 1e-7);
          for (const BoundaryId id : {1, 3})
            BOOST_CHECK_CLOSE_FRACTION(
              solution.boundary_fluxes.at(id), mixed.boundary_fluxes.at(id), 1e-7);
        }
    }
}

BOOST_AUTO_TEST_CASE(turned_faces_and_closed_boxes_are_exact_too)
{
  for (const bool is_flipped : {false, true})
    {
      dealii::Triangulation<3> triangulation;
      dealii::GridGenerator::non_standard_orientation_mesh(
        triangulation, is_flipped, true, true, false);
      const Mesh<3> mesh(triangulation);
      Problem<3>    problem = polynomial_problem<3>(2);
      problem.boundary_conditions.clear();
      for (const Method method : {Method::fe, Method::rt})
        BOOST_TEST(errors_of(mesh, problem, method, of_degree<3>(2)).energy < 1e-8);
    }

  dealii::Triangulation<2> triangulation;
  Generators::box<2>(triangulation, {3, 3});
  Problem<2> closed;
  closed.default_condition = BoundaryCondition<2>();
  closed.source            = [](const Point<2> &p) { return 12 * p[0] - 6; };
  closed.exact = {[](const Point<2> &p) { return p[0] * p[0] * (3 - 2 * p[0]) - 0.5; }, {}};
  for (const Method method : {Method::mixed, Method::fe, Method::rt})
    BOOST_TEST(errors_of(Mesh<2>(triangulation), closed, method, of_degree<2>(3)).l2 < 1e-8);
}

BOOST_AUTO_TEST_CASE(simplices_have_p2_and_no_more)
{
  dealii::Triangulation<3> triangulation;
  Generators::simplices<3>(triangulation, {2, 2, 2});
  const Mesh<3>    mesh(triangulation);
  const Problem<3> problem = polynomial_problem<3>(2);
  BOOST_TEST(errors_of(mesh, problem, Method::fe, of_degree<3>(2)).energy < 1e-9);
  BOOST_CHECK_EXCEPTION(
    solve(mesh, problem, Method::fe, of_degree<3>(3)), ExcNotApplicable, says("degree 3"));
  BOOST_CHECK_EXCEPTION(
    solve(mesh, problem, Method::rt, of_degree<3>(2)), ExcNotApplicable, says("only degree 1"));
}

BOOST_AUTO_TEST_SUITE_END()
