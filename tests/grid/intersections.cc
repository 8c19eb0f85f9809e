#include "grid/traversal.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  /// Appends the unit box @p part to @p cells, moved to the box from @p low to @p high.
  template <int dim>
  void
  append(CellList<dim> &cells, CellList<dim> part, const Point<dim> &low, const Point<dim> &high)
  {
    const Index first = cells.vertices.size();
    for (Point<dim> vertex : part.vertices)
      {
        for (unsigned int d = 0; d < dim; ++d)
          vertex[d] = low[d] + vertex[d] * (high[d] - low[d]);
        cells.vertices.push_back(vertex);
      }
    for (Index c = 0; c < part.n_cells(); ++c)
      {
        part.for_each_vertex(c, [&](Index &v) { v += first; });
        cells.add_cell(part.shapes[c], {part.connectivity[c].begin(), part.connectivity[c].end()});
      }
  }

  template <int dim>
  double
  surface_of(const Mesh<dim> &mesh)
  {
    double surface = 0;
    internal::for_each_boundary_face(mesh, [&](const Index f) { surface += mesh.face_measure(f); });
    return surface;
  }

  /// Checks that the repair of @p cells leaves this @p surface, and that linear functions are
  /// exact.
  template <int dim>
  void
  check_joined(CellList<dim>      cells,
               const double       surface,
               const std::string &note,
               const double       tolerance = 1e-9)
  {
    const ExcInput notes(internal::join(repair(cells)));
    BOOST_TEST(says(note)(notes), notes.what());
    BOOST_TEST(!says("Warning")(notes), notes.what());
    const Mesh<dim> mesh(cells);
    BOOST_CHECK_CLOSE_FRACTION(surface_of(mesh), surface, tolerance);
    for (const Method method : mimetic_methods)
      BOOST_TEST(worst(errors_of(mesh, make_case<dim>("linear"), method)) < 1e-6);
  }

  template <int dim>
  Point<dim>
  point(const double x, const double others)
  {
    Point<dim> p;
    for (unsigned int d = 0; d < dim; ++d)
      p[d] = d == 0 ? x : others;
    return p;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(intersections)

BOOST_AUTO_TEST_CASE_TEMPLATE(blocks_of_any_two_families_are_joined, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const std::string &left : families())
    for (const std::string &right : families())
      {
        BOOST_TEST_INFO_SCOPE(left << " beside " << right);
        CellList<dim> cells;
        append(cells, make_cells<dim>(left, 2), point<dim>(0, 0), point<dim>(1, 1));
        append(cells, make_cells<dim>(right, 3), point<dim>(1, 0), point<dim>(2, 1));
        check_joined(cells, dim == 2 ? 6 : 10, "Intersected", 1e-4);
      }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(what_no_block_covers_stays_boundary, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  // The second box is shifted, or so small that it leaves a face with a hole.
  for (const auto &[low, high] : {std::pair(0.3, 1.3), {0.8, 1.8}, {0.6, 0.85}, {0, 0.4}})
    for (const unsigned int n : {1, 3})
      {
        BOOST_TEST_INFO_SCOPE(low << " to " << high << " with " << n);
        CellList<dim> cells;
        append(cells, make_cells<dim>("box", 1), point<dim>(0, 0), point<dim>(1, 1));
        append(cells, make_cells<dim>("box", n), point<dim>(1, low), point<dim>(2, high));
        const double side = high - low, common = std::pow(std::min(high, 1.) - low, dim - 1);
        check_joined(cells,
                     (dim == 2 ? 6 + 2 * side : 6 + 4 * side + 2 * side * side) - 2 * common,
                     "Intersected");
      }
}

BOOST_AUTO_TEST_CASE(thin_turned_blocks_in_field_units_carry_the_flow_of_one)
{
  CellList<3> cells;
  append<3>(cells, make_cells<3>("box", 4, 0.2), {0, 0, 0}, {500, 800, 5});
  append<3>(cells, make_cells<3>("simplices", 3), {500, 0, 0}, {1000, 800, 5});
  Generators::set_box_boundary_ids(cells);
  for (Point<3> &p : cells.vertices)
    p = {4.5e5 + 0.6 * p[0] - 0.8 * p[1], 6e6 + 0.8 * p[0] + 0.6 * p[1], 2000 + p[2]};
  CellList<3> apart = cells;
  repair(cells);
  repair(apart, Contacts::keep_apart);
  Problem<3> problem;
  problem.diffusion           = 1e-13;
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                 {1, BoundaryCondition<3>::dirichlet(1e7)}};
  for (const Method method : mimetic_methods)
    {
      BOOST_CHECK_CLOSE_FRACTION(
        solve(Mesh<3>(cells), problem, method).boundary_fluxes.at(1), 4e-6, 1e-6);
      BOOST_TEST(solve(Mesh<3>(apart), problem, method).boundary_fluxes.at(1) == 0.);
    }
}

BOOST_AUTO_TEST_CASE(the_rest_of_a_face_keeps_its_id)
{
  CellList<3> cells;
  append<3>(cells, make_cells<3>("box", 1), {0, 0, 0}, {1, 1, 1});
  append<3>(cells, make_cells<3>("box", 2), {1, 0.25, 0.25}, {2, 0.75, 0.75});
  cells.tag_face(cells.faces(0)[1], 9);
  repair(cells);
  const Mesh<3> mesh(cells);
  double        area = 0;
  internal::for_each_boundary_face(
    mesh, [&](const Index f) { area += mesh.boundary_id(f) == 9 ? mesh.face_measure(f) : 0; });
  BOOST_CHECK_CLOSE_FRACTION(area, 0.75, 1e-12);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(flat_cells_are_dropped_and_their_neighbors_joined, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  // The second of four layers thins out from x = 1/4 to x = 1/2, on a wavy base.
  CellList<dim> cells = make_cells<dim>("box", 4);
  for (Point<dim> &p : cells.vertices)
    if (double &z = p[dim - 1]; z == 0.25 || (z == 0.5 && p[0] >= 0.5))
      z = 0.25 + 0.4 * p[0] * (1 - p[0]) * (dim == 3 ? p[1] : 1);
  check_joined(cells, 2 * dim, dim == 2 ? "Dropped 2 cells" : "Dropped 8 cells");

  std::vector<Index> kept;
  repair(cells, Contacts::join, kept);
  BOOST_TEST(kept.size() == cells.n_cells());
  BOOST_TEST(kept[dim == 2 ? 6 : 18] == (dim == 2 ? 8U : 20U));
}

BOOST_AUTO_TEST_CASE(needles_far_from_the_origin_are_not_flat)
{
  CellList<3> cells;
  append<3>(cells, make_cells<3>("box", 2), {6e6, 0, 0}, {6e6 + 2000, 2e-3, 2e-3});
  repair(cells);
  BOOST_TEST(cells.n_cells() == 8U);
}

BOOST_AUTO_TEST_CASE(a_flat_tetrahedron_between_two_diagonals_is_dropped)
{
  CellList<3> cells;
  cells.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {0.5, 0.5, 0.5}, {0.5, 0.5, -0.5}};
  for (const std::vector<Index> &corners :
       {std::vector<Index>{0, 1, 2, 4}, {0, 2, 3, 4}, {0, 1, 2, 3}, {0, 1, 3, 5}, {1, 2, 3, 5}})
    cells.add_cell(Shape::tetrahedron, corners);
  check_joined(cells, 2 * std::sqrt(2), "Dropped 1 cells");
}

BOOST_AUTO_TEST_SUITE_END()
