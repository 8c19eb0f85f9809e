#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/triangulation.h>
#include <mfdeal/local/nodal_values.h>

#include "support/support.h"

// Stretching a mesh and its data alike leaves the problem the same.
using namespace Testing;

namespace
{
  /// The @p problem in the coordinates F x.
  template <int dim>
  Problem<dim>
  mapped(const Problem<dim> &problem, const Mesh<dim> &mesh, const Tensor<2, dim> &F)
  {
    const Tensor<2, dim> inverse = dealii::invert(F);
    const auto           back = [inverse](const Point<dim> &p) { return Point<dim>(inverse * p); };
    const CellAccessor<dim> any(mesh, 0);
    Problem<dim>            result;
    result.diffusion = dealii::symmetrize(F * Tensor<2, dim>(problem.diffusion.value(any, {})) *
                                          dealii::transpose(F));
    result.advection = F * problem.advection.value(any, {});
    result.reaction  = problem.reaction;
    result.source    = [=](const Point<dim> &p) { return problem.source.value(any, back(p)); };
    result.exact     = {
          [=](const Point<dim> &p) { return problem.exact->value(back(p)); },
          [=](const Point<dim> &p) { return problem.exact->gradient_in(any, back(p)) * inverse; }};
    result.default_condition = BoundaryCondition<dim>::dirichlet(result.exact->value);
    return result;
  }

  template <int dim>
  Mesh<dim>
  mapped(CellList<dim> cells, const Tensor<2, dim> &F)
  {
    for (Point<dim> &vertex : cells.vertices)
      vertex = Point<dim>(F * vertex);
    return Mesh<dim>(cells);
  }

  /// Flattens by 100, and shears.
  template <int dim>
  Tensor<2, dim>
  stretch()
  {
    Tensor<2, dim> F    = 100 * dealii::unit_symmetric_tensor<dim>();
    F[dim - 1][dim - 1] = 1;
    F[dim - 1][0]       = 3;
    return F;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(stretching)

BOOST_AUTO_TEST_CASE_TEMPLATE(the_nodal_errors_and_bounds_do_not_change, Dim, Dimensions)
{
  constexpr int dim       = Dim::value;
  Problem<dim>  transport = make_case<dim>("advection");
  transport.diffusion     = 0.05;
  transport.reaction      = 2.;
  for (const std::string &family : families())
    for (const Problem<dim> &problem :
         {make_case<dim>("sines"), make_case<dim>("advection"), transport})
      {
        BOOST_TEST_INFO_SCOPE(family);
        const CellList<dim> cells =
          make_cells<dim>(family, 4, family == "box" || family == "checkerboard" ? 0.2 : 0);
        const Mesh<dim>     mesh(cells), flat = mapped(cells, stretch<dim>());
        const Problem<dim>  same = mapped(problem, mesh, stretch<dim>());
        const Solution<dim> a    = solve(mesh, problem, Method::nodal, tight<dim>()),
                            b    = solve(flat, same, Method::nodal, tight<dim>());
        BOOST_TEST(distance(b.vertex_values, a.vertex_values) < 1e-8);
        const Errors before = compute_errors(mesh, a, *problem.exact, problem.diffusion),
                     after  = compute_errors(flat, b, *same.exact, same.diffusion);
        BOOST_CHECK_CLOSE_FRACTION(after.l2, before.l2, 1e-6);
        BOOST_CHECK_CLOSE_FRACTION(after.energy, before.energy, 1e-6);
        if (!problem.advection.is_zero())
          continue;
        const ErrorEstimate estimate = estimate_error(flat, same, Method::nodal, b);
        BOOST_TEST(estimate.bound >= *estimate.true_error);
      }
}

BOOST_AUTO_TEST_CASE(thin_warped_cells_do_not_lock)
{
  // A harmonic function of x and y does not care how thin the layer is.
  const auto error_at = [](const double width) {
    CellList<3> cells = make_cells<3>("box", 8);
    for (Point<3> &vertex : cells.vertices)
      vertex = {width * vertex[0], width * vertex[1], vertex[2]};
    Generators::distort(cells, 0.2);
    const auto u = [width](const Point<3> &p) {
      return std::exp(2 * p[0] / width) * std::sin(2 * p[1] / width);
    };
    Problem<3> problem;
    problem.exact = {u};
    for (BoundaryId side = 0; side < 4; ++side)
      problem.boundary_conditions[side] = BoundaryCondition<3>::dirichlet(u);
    return worst(errors_of(Mesh<3>(cells), problem, Method::nodal));
  };
  for (const double width : {30, 1000})
    BOOST_TEST(error_at(width) < error_at(1));
}

BOOST_AUTO_TEST_CASE(the_isotropic_stabilization_is_that_of_the_first_release)
{
  // On a unit cube s = 0.4 / 2, and D keeps the function (2 x - 1) (2 y - 1), whose values are 1 or
  // -1.
  const Mesh<3>  cube(make_cells<3>("box", 1));
  NodalValues<3> values;
  values.reinit({cube, 0});
  const auto energy = [&](const std::string &name) {
    FullMatrix<double> matrix;
    values.stiffness_matrix(
      dealii::unit_symmetric_tensor<3>(), matrix, *make_stabilization<3>(name));
    dealii::Vector<double> twist(8);
    for (Index v = 0; v < 8; ++v)
      twist[v] = 4 * values.offset(v)[0] * values.offset(v)[1];
    return matrix.matrix_norm_square(twist);
  };
  BOOST_CHECK_CLOSE_FRACTION(energy("isotropic"), 8 * 0.2, 1e-13);
  // A share of its true energy of 8 / 3, in series with the penalty tr K^ / 3 = 12.
  BOOST_CHECK_CLOSE_FRACTION(energy("default"), 1 / (3 / (0.16 * 8) + 1. / 12), 1e-12);

  const CellList<3>  cells = make_cells<3>("box", 8);
  const Mesh<3>      mesh(cells);
  const Problem<3>   problem = make_case<3>("sines");
  const Tensor<2, 3> F({{100, 0, 0}, {0, 100, 0}, {0, 0, 1}});
  BOOST_TEST(
    errors_of(mapped(cells, F), mapped(problem, mesh, F), Method::nodal, tight<3>("isotropic")).l2 >
    4 * errors_of(mesh, problem, Method::nodal, tight<3>("isotropic")).l2);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(on_simplices_a_linear_source_and_a_reaction_give_p1, Dim, Dimensions)
{
  constexpr int              dim = Dim::value;
  dealii::Triangulation<dim> triangulation;
  to_triangulation(make_cells<dim>("simplices", 4, 0.2), triangulation);
  const Mesh<dim> mesh(triangulation);
  Problem<dim>    problem;
  problem.source   = [](const Point<dim> &p) { return 1 + 5 * p[0] - 3 * p[1]; };
  problem.reaction = 7.;
  BOOST_TEST(distance(solve(mesh, problem, Method::nodal, tight<dim>()).vertex_values,
                      solve(mesh, problem, Method::fe, tight<dim>()).vertex_values) < 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()
