#include <mfdeal/grid/corner_point.h>

#include <deal.II/base/quadrature_lib.h>

#include "grid/traversal.h"
#include "support/grids.h"

using namespace Testing;

namespace
{
  Point<3>
  corner_of(const CornerPointGrid &grid, const Index cell, const unsigned int corner)
  {
    const auto &[top, bottom] = grid.pillars[grid.pillar_index(cell, corner)];
    return top + (grid.depths[grid.depth_index(cell, corner)] - top[2]) / (bottom[2] - top[2]) *
                   (bottom - top);
  }

  /// By Gauss quadrature of the Jacobian.
  double
  trilinear_volume(const CornerPointGrid &grid, const Index cell)
  {
    const dealii::QGauss<3> rule(2);
    double                  volume = 0;
    for (unsigned int q = 0; q < rule.size(); ++q)
      {
        Tensor<2, 3> jacobian;
        for (unsigned int corner = 1; corner < 8; ++corner)
          jacobian += dealii::outer_product(
            corner_of(grid, cell, corner) - corner_of(grid, cell, 0),
            dealii::GeometryInfo<3>::d_linear_shape_function_gradient(rule.point(q), corner));
        volume += rule.weight(q) * dealii::determinant(jacobian);
      }
    return std::abs(volume);
  }

  /// The active cells, each with its own eight points, after repair().
  CellList<3>
  loose_cells(const CornerPointGrid &grid)
  {
    CellList<3> loose;
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (grid.is_active[c])
        {
          std::vector<Index> vertices;
          for (const unsigned int corner : {0, 1, 3, 2, 4, 5, 7, 6})
            {
              vertices.push_back(loose.vertices.size());
              loose.vertices.push_back(corner_of(grid, c, corner));
            }
          loose.add_cell(Shape::hexahedron, vertices);
        }
    BOOST_TEST(!says("Warning")(ExcInput(internal::join(repair(loose)))));
    return loose;
  }

  bool
  is_closed(const CellList<3> &cells, const Index cell)
  {
    std::multiset<std::pair<Index, Index>> forward, backward;
    for (const auto &face : cells.faces(cell))
      for (Index i = 0; i < face.size(); ++i)
        {
          forward.emplace(face[i], face[(i + 1) % face.size()]);
          backward.emplace(face[(i + 1) % face.size()], face[i]);
        }
    return forward == backward;
  }

  /// The area between each two cells that have some.
  std::map<std::pair<Index, Index>, double>
  connections(const Mesh<3> &mesh)
  {
    std::map<std::pair<Index, Index>, double> areas;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (const auto [a, b] = mesh.face_cells(f); !mesh.at_boundary(f))
        areas[std::minmax(a, b)] += mesh.face_measure(f);
    return areas;
  }

  std::map<BoundaryId, double>
  boundary_areas(const Mesh<3> &mesh)
  {
    std::map<BoundaryId, double> areas;
    internal::for_each_boundary_face(
      mesh, [&](const Index f) { areas[mesh.boundary_id(f)] += mesh.face_measure(f); });
    return areas;
  }

  void
  check_linear(const Mesh<3> &mesh)
  {
    const Point<3> origin = mesh.centroid(0);
    const Point<3> slope(100, -50, 2000);
    Problem<3>     problem;
    problem.diffusion         = 1e-13;
    problem.exact             = {[=](const Point<3> &p) { return 1e7 + slope * (p - origin); },
                                 [=](const Point<3> &) { return slope; }};
    problem.default_condition = BoundaryCondition<3>::dirichlet(problem.exact->value);
    for (const Method method : mimetic_methods)
      BOOST_TEST(worst(errors_of(mesh, problem, method)) < 1e-6);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(corner_point)

BOOST_AUTO_TEST_CASE(random_grids_have_closed_cells_their_volume_and_exact_linears)
{
  Index n_fault_faces = 0, n_empty_cells = 0;
  for (unsigned int seed = 0; seed < 24; ++seed)
    for (const bool is_warped : {false, true})
      {
        BOOST_TEST_INFO_SCOPE("seed " << seed << (is_warped ? ", warped" : ", plane"));
        const CornerPointGrid  grid   = random_grid(seed, is_warped);
        const CornerPointCells result = to_cell_list(grid);
        std::vector<Index>     expected;
        double                 volume = 0;
        for (Index c = 0; c < grid.n_cells(); ++c)
          if (grid.is_active[c] && trilinear_volume(grid, c) > 1e-5)
            {
              expected.push_back(c);
              volume += trilinear_volume(grid, c);
            }
        BOOST_TEST(result.grid_indices == expected);
        for (Index c = 0; c < result.cells.n_cells(); ++c)
          BOOST_TEST(is_closed(result.cells, c));
        const Mesh<3> mesh(result.cells);
        BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), volume, is_warped ? 3e-3 : 1e-9);
        check_linear(mesh);
        n_fault_faces += result.n_fault_faces;
        n_empty_cells += result.n_empty_cells;
      }
  BOOST_TEST(n_fault_faces > 1000U);
  BOOST_TEST(n_empty_cells > 100U);
}

BOOST_AUTO_TEST_CASE(the_repair_of_loose_hexahedra_finds_the_same_connections)
{
  for (unsigned int seed = 0; seed < 12; ++seed)
    {
      BOOST_TEST_INFO_SCOPE("seed " << seed);
      const CornerPointGrid grid = random_grid(seed, false);
      const Mesh<3>         repaired(loose_cells(grid)), joined(to_cell_list(grid).cells);
      BOOST_REQUIRE(repaired.n_cells() == joined.n_cells());
      auto differences = connections(repaired);
      for (const auto &[pair, area] : connections(joined))
        differences[pair] -= area;
      for (const auto &[pair, area] : differences)
        BOOST_TEST(std::abs(area) < 0.5); // the repair takes depths within 1e-3 of a cell as one
      check_linear(repaired);
    }
}

BOOST_AUTO_TEST_CASE(the_repair_also_joins_twisted_faults)
{
  for (unsigned int seed = 0; seed < 6; ++seed)
    {
      const CornerPointGrid grid = random_grid(seed, true);
      const Mesh<3>         repaired(loose_cells(grid));
      double                surface = 0;
      for (const auto &[id, area] : boundary_areas(Mesh<3>(to_cell_list(grid).cells)))
        surface += area;
      BOOST_CHECK_CLOSE_FRACTION(boundary_areas(repaired).at(0), surface, 2e-4);
      check_linear(repaired);
    }
}

BOOST_AUTO_TEST_CASE(a_scissor_fault_has_the_overlaps_of_plane_geometry)
{
  // Along the fault, the second column goes from half a cell higher to half a cell lower.
  const CornerPointGrid grid = make_grid(
    {2, 1, 2}, [](const Index i, const Index j, const Index k, const unsigned int corner) {
      return level(i, j, k, corner) + i * (corner / 2 % 2 == 0 ? -0.5 : 0.5);
    });
  const CornerPointCells result = to_cell_list(grid);
  BOOST_TEST(result.n_fault_faces == 4U);
  const auto areas = connections(Mesh<3>(result.cells));
  BOOST_TEST(areas.at({0, 1}) == 0.75, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(areas.at({0, 3}) == 0.125, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(areas.at({1, 2}) == 0.125, boost::test_tools::tolerance(1e-12));
  BOOST_TEST(boundary_areas(Mesh<3>(result.cells)).at(6) == 0.5,
             boost::test_tools::tolerance(1e-12));

  const Mesh<3> apart(to_cell_list(grid, Contacts::keep_apart).cells);
  BOOST_TEST(boundary_areas(apart).at(6) == 4., boost::test_tools::tolerance(1e-12));
  BOOST_TEST(find_pieces(apart, true) == std::vector<GlobalIndex>({0, 1, 0, 1}));
}

BOOST_AUTO_TEST_CASE(the_logical_sides_are_those_of_the_active_box)
{
  // The layer i = 0 is inactive, the top layer is empty at i = 3, and one cell is a hole.
  CornerPointGrid grid = make_grid(
    {4, 3, 3}, [](const Index i, const Index j, const Index k, const unsigned int corner) {
      return std::max(level(i, j, k, corner), i == 3 ? 1. : 0.);
    });
  for (Index c = 0; c < grid.n_cells(); ++c)
    grid.is_active.push_back(grid.position(c)[0] > 0 &&
                             grid.position(c) != std::array<Index, 3>{2, 1, 1});
  const CornerPointCells result = to_cell_list(grid);
  BOOST_TEST(result.n_empty_cells == 3U);
  const std::map<BoundaryId, double> expected = {
    {0, 9}, {1, 6}, {2, 8}, {3, 8}, {4, 9}, {5, 9}, {6, 9}};
  for (const auto &[id, area] : boundary_areas(Mesh<3>(result.cells)))
    BOOST_CHECK_CLOSE_FRACTION(area, expected.at(id), 1e-12);
}

BOOST_AUTO_TEST_CASE(cells_that_touch_along_an_edge_share_no_vertex)
{
  CornerPointGrid grid = make_grid({2, 2, 1}, level);
  grid.is_active       = {true, false, false, true};
  BOOST_TEST(to_cell_list(grid).cells.vertices.size() == 16U);
}

BOOST_AUTO_TEST_CASE(columns_without_width_are_bridged)
{
  CornerPointGrid grid = make_grid(
    {3, 1, 2}, [](const Index i, const Index j, const Index k, const unsigned int corner) {
      return level(i, j, k, corner) + 0.25 * i;
    });
  grid.pillars[2] = grid.pillars[1];
  // With one pair of pillars collapsed, the middle column is a triangle.
  BOOST_CHECK_CLOSE_FRACTION(Mesh<3>(to_cell_list(grid).cells).volume(), 6, 1e-12);
  check_linear(Mesh<3>(to_cell_list(grid).cells));
  grid.pillars[6] = grid.pillars[5];
  const Mesh<3> mesh(to_cell_list(grid).cells);
  BOOST_TEST(mesh.n_cells() == 4U);
  BOOST_CHECK_CLOSE_FRACTION(connections(mesh).at({0, 1}), 0.5, 1e-12);
}

BOOST_AUTO_TEST_CASE(a_broken_grid_names_its_cell)
{
  const auto expect = [](const std::string &text, const auto &edit) {
    CornerPointGrid grid = make_grid({3, 1, 3}, level);
    edit(grid);
    BOOST_CHECK_EXCEPTION(to_cell_list(grid), ExcInput, says(text));
  };
  expect("cell (2, 1, 2) reaches 0.5",
         [](auto &grid) { grid.depths[grid.depth_index(4, 1)] = 0.5; });
  expect("bottom of cell (1, 1, 3)", [](auto &grid) { grid.depths[grid.depth_index(6, 7)] = 1.5; });
  expect("(3, 1, 1) is inside out", [](auto &grid) {
    for (const Index p : {3, 7})
      grid.pillars[p][0][0] = grid.pillars[p][1][0] = 1.5;
  });
  expect("not finite", [](auto &grid) { grid.depths[5] = NAN; });
  expect("do not fit", [](auto &grid) { grid.depths.pop_back(); });
  expect("No active cell", [](auto &grid) { grid.is_active.assign(9, false); });
}

BOOST_AUTO_TEST_SUITE_END()
