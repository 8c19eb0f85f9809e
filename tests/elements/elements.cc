#include <mfdeal/grid/triangulation.h>

#include <deal.II/grid/grid_tools.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  /// A mesh together with the Triangulation that deal.II's elements need.
  template <int dim>
  struct Grid
  {
    explicit Grid(const CellList<dim> &cells)
      : mesh((to_triangulation(cells, triangulation), triangulation))
    {
    }
    dealii::Triangulation<dim> triangulation;
    Mesh<dim>                  mesh;
  };

  /// Random K and g on each cell, with all three kinds of boundary condition.
  template <int dim>
  Problem<dim>
  random_problem(const Mesh<dim> &mesh)
  {
    std::mt19937                         generator(9);
    std::vector<SymmetricTensor<2, dim>> K(mesh.n_cells());
    std::vector<double>                  g(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      g[c] = (K[c] = random_tensor<dim>(generator))[0][1];
    Problem<dim> problem;
    problem.diffusion           = TensorCoefficient<dim>::by_cell(K);
    problem.source              = ScalarCoefficient<dim>::by_cell(g);
    problem.boundary_conditions = {
      {0, BoundaryCondition<dim>::dirichlet([](const Point<dim> &p) { return p[1]; })},
      {1, BoundaryCondition<dim>::neumann(0.3)},
      {3, BoundaryCondition<dim>::robin(2., 1.)}};
    return problem;
  }

  template <int dim>
  void
  check_same(const Mesh<dim> &mesh, const Solution<dim> &a, const Solution<dim> &b)
  {
    BOOST_TEST(worst(compute_differences(mesh, a, mesh, b, TensorCoefficient<dim>(1.))) < 1e-9);
    BOOST_TEST(distance(face_fluxes(mesh, a), face_fluxes(mesh, b)) < 1e-9);
    for (const auto &[id, flux] : a.boundary_fluxes)
      BOOST_TEST(std::abs(flux - b.boundary_fluxes.at(id)) < 1e-9);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(elements)

BOOST_AUTO_TEST_CASE_TEMPLATE(on_simplices_the_nodal_method_is_p1, Dim, Dimensions)
{
  constexpr int       dim = Dim::value;
  const Grid<dim>     grid(make_cells<dim>("simplices", 4, 0.2));
  const Problem<dim>  problem = random_problem(grid.mesh);
  const Solution<dim> nodal   = solve(grid.mesh, problem, Method::nodal, tight<dim>()),
                      p1      = solve(grid.mesh, problem, Method::fe, tight<dim>());
  BOOST_TEST(distance(nodal.vertex_values, p1.vertex_values) < 1e-9);
  check_same(grid.mesh, nodal, p1);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(the_rt0_stabilization_gives_raviart_thomas, Dim, Dimensions)
{
  constexpr int dim     = Dim::value;
  CellList<dim> sheared = make_cells<dim>("box", 4);
  for (Point<dim> &p : sheared.vertices)
    {
      p[1] += 0.3 * p[0] - 0.2 * p[dim - 1];
      p[0] = 2 * p[0] + 0.4 * p[dim - 1];
    }
  for (const CellList<dim> &cells : {make_cells<dim>("simplices", 4, 0.2), sheared})
    {
      const Grid<dim>    grid(cells);
      const Problem<dim> problem = random_problem(grid.mesh);
      Problem<dim>       source_only;
      source_only.source = 1.;
      for (const Problem<dim> &posed : {problem, source_only})
        check_same(grid.mesh,
                   solve(grid.mesh, posed, Method::mixed, tight<dim>("rt0")),
                   solve(grid.mesh, posed, Method::rt, tight<dim>()));
    }
}

BOOST_AUTO_TEST_CASE(the_two_point_stabilization_gives_the_seven_point_scheme)
{
  constexpr Index          n = 4, n_cells = n * n * n;
  const Point<3>           extent(3, 1, 0.2);
  dealii::Triangulation<3> triangulation;
  Generators::box(triangulation, {n, n, n}, extent);
  std::mt19937                       generator(6);
  std::vector<SymmetricTensor<2, 3>> K(n_cells);
  for (auto &tensor : K)
    for (unsigned int d = 0; d < 3; ++d)
      tensor[d][d] = std::exp(std::uniform_real_distribution(-3., 3.)(generator));

  // Finite volumes with harmonic means, for g = 1 and u = 0 on the boundary, per unit volume.
  FullMatrix<double> matrix(n_cells);
  for (Index c = 0; c < n_cells; ++c)
    for (Index d = 0, stride = 1; d < 3; ++d, stride *= n)
      for (const bool is_upward : {false, true})
        {
          const bool   is_inner = c / stride % n != (is_upward ? n - 1 : 0);
          const Index  other    = is_upward ? c + stride : c - stride;
          const double transmissibility =
            2 / std::pow(extent[d] / n, 2) / (1 / K[c][d][d] + (is_inner ? 1 / K[other][d][d] : 0));
          matrix(c, c) += transmissibility;
          if (is_inner)
            matrix(c, other) -= transmissibility;
        }
  matrix.gauss_jordan();
  std::vector<double> expected(n_cells);
  for (Index c = 0; c < n_cells; ++c)
    expected[c] = std::accumulate(&matrix(c, 0), &matrix(c, 0) + n_cells, 0.);

  Problem<3> problem;
  problem.diffusion = TensorCoefficient<3>::by_cell(K);
  problem.source    = 1.;
  BOOST_TEST(
    distance(solve(Mesh<3>(triangulation), problem, Method::mixed, tight<3>("two-point")).values,
             expected) < 1e-9);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(all_methods_are_exact_on_linears_with_hanging_nodes, Dim, Dimensions)
{
  constexpr int              dim = Dim::value;
  dealii::Triangulation<dim> triangulation;
  Generators::Counts<dim>    counts;
  counts.fill(3);
  Generators::box(triangulation, counts);
  for (unsigned int level = 0; level < 2; ++level)
    {
      triangulation.begin_active(level)->set_refine_flag();
      triangulation.last_active()->set_refine_flag();
      triangulation.execute_coarsening_and_refinement();
    }
  const Mesh<dim> mesh(triangulation);
  for (const Method method : all_methods)
    BOOST_TEST(worst(errors_of(mesh, make_case<dim>("linear"), method)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(elements_work_however_a_file_numbers_its_hexahedra)
{
  CellList<3>                               cells         = make_cells<3>("box", 3);
  const std::array<std::array<Index, 8>, 2> quarter_turns = {
    {{1, 2, 3, 0, 5, 6, 7, 4}, {3, 2, 6, 7, 0, 1, 5, 4}}};
  std::mt19937 generator(1);
  for (Index c = 0; c < cells.n_cells(); ++c)
    for (unsigned int turn = 0; turn < 5; ++turn)
      {
        const std::vector<Index> old(cells.connectivity[c].begin(), cells.connectivity[c].end());
        const Index             *next = quarter_turns[generator() % 2].data();
        cells.for_each_vertex(c, [&](Index &v) { v = old[*next++]; });
      }
  const Grid<3> grid(cells);
  for (const Method method : all_methods)
    BOOST_TEST(worst(errors_of(grid.mesh, make_case<3>("linear"), method)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(elements_join_triangles_and_quadrilaterals)
{
  const CellList<2> box = make_cells<2>("box", 3, 0.2);
  CellList<2>       cells;
  cells.vertices = box.vertices;
  for (Index c = 0; c < box.n_cells(); ++c)
    if (const auto v = box.connectivity[c]; c % 2 == 0)
      cells.add_cell(Shape::quadrilateral, {v.begin(), v.end()});
    else
      for (const Index i : {1, 2})
        cells.add_cell(Shape::triangle, {v[0], v[i], v[i + 1]});
  BOOST_TEST(worst(errors_of(Grid<2>(cells).mesh, make_case<2>("linear"), Method::fe)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(only_the_mimetic_methods_join_wedges_pyramids_and_hexahedra)
{
  // The middle of three by three by three cubes becomes six pyramids, and the columns at x = 0
  // wedges.
  const CellList<3> box = make_cells<3>("box", 3);
  CellList<3>       cells;
  cells.vertices = box.vertices;
  cells.vertices.emplace_back(0.5, 0.45, 0.55);
  for (Index c = 0; c < box.n_cells(); ++c)
    if (const auto v = box.connectivity[c]; c == 13)
      for (const auto &face : box.faces(c))
        cells.add_cell(Shape::pyramid, {face[3], face[2], face[1], face[0], 64});
    else if (c % 3 == 0)
      {
        cells.add_cell(Shape::wedge, {v[0], v[2], v[1], v[4], v[6], v[5]});
        cells.add_cell(Shape::wedge, {v[0], v[3], v[2], v[4], v[7], v[6]});
      }
    else
      cells.add_cell(Shape::hexahedron, {v.begin(), v.end()});
  const Grid<3> grid(cells);
  BOOST_CHECK_EXCEPTION(
    solve(grid.mesh, Problem<3>(), Method::fe), ExcNotApplicable, says("different shapes"));
  for (const Method method : mimetic_methods)
    BOOST_TEST(worst(errors_of(grid.mesh, make_case<3>("linear"), method)) < 1e-9);
}

BOOST_AUTO_TEST_CASE(on_distorted_hexahedra_only_the_mimetic_flux_converges)
{
  std::array<double, 2> mimetic{}, element{};
  for (const unsigned int level : {0, 1})
    {
      const Grid<3> grid(make_cells<3>("box", 12U << level, 0.3));
      mimetic[level] = errors_of(grid.mesh, make_case<3>("linear"), Method::mixed, {}).energy;
      element[level] = (*solve(grid.mesh, make_case<3>("linear"), Method::rt).element_errors)[1];
    }
  BOOST_TEST(std::max(mimetic[0], mimetic[1]) < 1e-6);
  BOOST_TEST(element[1] > 0.9 * element[0]);
  BOOST_TEST(element[1] > 0.05);
}

BOOST_AUTO_TEST_CASE(elements_say_why_they_do_not_apply_to_polyhedra)
{
  const CellList<3>        cells = make_cells<3>("checkerboard", 2);
  dealii::Triangulation<3> triangulation;
  BOOST_CHECK_EXCEPTION(
    to_triangulation(cells, triangulation), ExcNotApplicable, says("polyhedron"));
  BOOST_CHECK_THROW(solve(Mesh<3>(cells), Problem<3>(), Method::fe), ExcNotApplicable);
}

BOOST_AUTO_TEST_SUITE_END()
