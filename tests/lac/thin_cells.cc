#include "support/support.h"

// The iterations on cells that are thin in the metric of K. On any number of ranks.
using namespace Testing;

namespace
{
  template <int dim>
  CellList<dim>
  stretched(CellList<dim> cells, const Tensor<2, dim> &map)
  {
    for (Point<dim> &vertex : cells.vertices)
      vertex = Point<dim>(map * vertex);
    return cells;
  }

  /// Makes cells @p aspect times as wide as they are along @p axis.
  template <int dim>
  Tensor<2, dim>
  flattening(const unsigned int axis, const double aspect)
  {
    Tensor<2, dim> map;
    for (unsigned int d = 0; d < dim; ++d)
      map[d][d] = d == axis ? 1 : aspect;
    return map;
  }

  /// Layers of prisms over the polygons of a @p base, with each inner vertex moved up or down.
  CellList<3>
  prisms(const CellList<2> &base, const unsigned int n_layers)
  {
    CellList<3>  cells;
    std::mt19937 generator(1);
    const Index  n = base.vertices.size();
    for (unsigned int level = 0; level <= n_layers; ++level)
      for (const Point<2> &vertex : base.vertices)
        cells.vertices.emplace_back(
          vertex[0],
          vertex[1],
          (level +
           (level % n_layers == 0 ? 0 : std::uniform_real_distribution(-0.2, 0.2)(generator))) /
            n_layers);
    for (Index layer = 0; layer < n_layers; ++layer)
      for (Index c = 0; c < base.n_cells(); ++c)
        {
          std::vector<std::vector<Index>> faces(2);
          base.for_each_face(c, [&](const auto &edge) {
            const Index a = edge[0] + layer * n, b = edge[1] + layer * n;
            faces[0].insert(faces[0].begin(), a);
            faces[1].push_back(a + n);
            faces.push_back({a, b, b + n, a + n});
          });
          cells.add_polyhedron(faces);
        }
    Generators::set_box_boundary_ids(cells);
    return cells;
  }

  /// Solves a drop of 1e7 across the first axis that is not @p thin_axis, in field units, on a
  /// partition that cuts through the stacks if asked. The flow is K times the area times the
  /// gradient.
  template <int dim>
  void
  check(const CellList<dim> &cells,
        const unsigned int   thin_axis,
        const double         anisotropy,
        const unsigned int   most_iterations,
        const bool           is_cut = false)
  {
    const Mesh<dim>    whole(cells);
    std::vector<Index> slab;
    for (Index c = 0; c < whole.n_cells(); ++c)
      if (int(whole.centroid(c)[thin_axis] *
              dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD)) ==
          int(dealii::Utilities::MPI::this_mpi_process(MPI_COMM_WORLD)))
        slab.push_back(c);
    const Mesh<dim> mesh =
      is_cut ? Mesh<dim>(extract_cells<dim>(whole, slab), MPI_COMM_WORLD) : spread_out(whole);

    const unsigned int      axis = thin_axis == 0 ? 1 : 0;
    SymmetricTensor<2, dim> K    = 1e-13 * dealii::unit_symmetric_tensor<dim>();
    K[thin_axis][thin_axis] *= anisotropy;
    Problem<dim> problem;
    problem.diffusion           = K;
    problem.boundary_conditions = {{2 * axis, BoundaryCondition<dim>::dirichlet(2e7)},
                                   {2 * axis + 1, BoundaryCondition<dim>::dirichlet(1e7)}};
    const double  flow = 1e-6 * whole.volume() / std::pow(whole.bounding_box().second[axis], 2);
    Settings<dim> settings;
    settings.solver.tolerance = 1e-8;
    for (const Method method : mimetic_methods)
      {
        const Solution<dim> solution = solve(mesh, problem, method, settings);
        BOOST_TEST_INFO_SCOPE(to_string(method) << ", thin along " << thin_axis << ", "
                                                << whole.volume() << ", " << anisotropy);
        BOOST_TEST(solution.statistics.iterations <= most_iterations);
        BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(2 * axis + 1), flow, 1e-5);
        BOOST_TEST(solution.has_trusted_flows());
      }
  }
} // namespace

BOOST_AUTO_TEST_SUITE(thin_cells)

BOOST_AUTO_TEST_CASE_TEMPLATE(warped_boxes_may_be_thin_along_any_axis, Dim, Dimensions)
{
  constexpr int       dim   = Dim::value;
  const CellList<dim> cells = make_cells<dim>("box", dim == 2 ? 100 : 14, 0.2);
  for (unsigned int axis = 0; axis < dim; ++axis)
    {
      // As the command does, this moves the vertices by a part of the thickness in all directions.
      const double  aspect = axis == 1 ? 100 : 1000;
      CellList<dim> thin =
        stretched(make_cells<dim>("box", dim == 2 ? 100 : 14), flattening<dim>(axis, aspect));
      Generators::distort(thin, 0.2);
      check(thin, axis, 1, aspect == 100 ? 40 : 60);
      if (axis == 1)
        check(thin, axis, 1, 40, true);
    }
  check(cells, dim - 1, 1e4, 60);
}

BOOST_AUTO_TEST_CASE(flat_faces_need_few_iterations_on_any_partition)
{
  for (const bool is_cut : {false, true})
    check(make_cells<3>("box", 18), 2, 1e6, 30, is_cut);
}

BOOST_AUTO_TEST_CASE(prisms_over_any_polygons)
{
  for (const std::string &family : families())
    if (family == "simplices" || family == "voronoi")
      for (const double aspect : {100, 1000})
        check(stretched(prisms(make_cells<2>(family, 12, 0.1), 10), flattening<3>(2, aspect)),
              2,
              1,
              60);
}

BOOST_AUTO_TEST_CASE(thin_cells_may_lie_at_any_angle)
{
  CellList<3> cells = stretched(make_cells<3>("box", 12), flattening<3>(2, 100));
  Generators::distort(cells, 0.2);
  const Mesh<3> mesh = spread_out(Mesh<3>(
    stretched(cells, Tensor<2, 3>({{0.6, 0, 0.8}, {0.64, 0.6, -0.48}, {-0.48, 0.8, 0.36}}))));
  Problem<3>    problem;
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                 {1, BoundaryCondition<3>::dirichlet(0.)}};
  Settings<3> settings;
  settings.solver.tolerance = 1e-8;
  for (const Method method : mimetic_methods)
    {
      const Solution<3> solution = solve(mesh, problem, method, settings);
      BOOST_TEST(solution.statistics.iterations <= 40U);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 1, 1e-5);
    }
}

BOOST_AUTO_TEST_SUITE_END()
