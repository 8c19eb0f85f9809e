#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/quality.h>
#include <mfdeal/grid/triangulation.h>

#include <deal.II/grid/tria_accessor.h>

#include "grid/traversal.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  /// Repairs @p cells, and checks that they then are the unit box and that a note holds @p text.
  template <int dim>
  void
  check_unit_box(CellList<dim> cells, const std::string &text)
  {
    BOOST_TEST(says(text)(ExcInput(internal::join(repair(cells)))));
    const Mesh<dim> mesh(cells);
    double          surface = 0;
    internal::for_each_boundary_face(mesh, [&](const Index f) { surface += mesh.face_measure(f); });
    BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), 1, 1e-12);
    BOOST_CHECK_CLOSE_FRACTION(surface, 2 * dim, 1e-12);
    for (const Method method : mimetic_methods)
      BOOST_TEST(worst(errors_of(mesh, make_case<dim>("linear"), method)) < 1e-7);
  }

  /// The cells as polyhedra, after edit(cell, faces).
  template <typename Edit>
  CellList<3>
  edited(const CellList<3> &cells, const Edit &edit)
  {
    CellList<3> result;
    result.vertices = cells.vertices;
    for (Index c = 0; c < cells.n_cells(); ++c)
      {
        auto faces = cells.faces(c);
        edit(c, faces);
        result.add_polyhedron(faces);
      }
    return result;
  }

  /// Each active cell by its corners alone, as deal.II and many other programs write them.
  template <int dim>
  CellList<dim>
  corners_only(const dealii::Triangulation<dim> &triangulation, const bool duplicate_points)
  {
    CellList<dim> cells;
    cells.vertices    = triangulation.get_vertices();
    const Shape shape = dim == 2 ? Shape::quadrilateral : Shape::hexahedron;
    for (const auto &cell : triangulation.active_cell_iterators())
      {
        std::vector<Index> corners;
        for (const unsigned int v : cell->vertex_indices())
          {
            const unsigned int corner = internal::info(shape).deal_ii_vertex[v];
            corners.push_back(duplicate_points ? cells.vertices.size() :
                                                 cell->vertex_index(corner));
            cells.vertices.push_back(cell->vertex(corner));
          }
        cells.add_cell(shape, corners);
      }
    return cells;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(repairs)

BOOST_AUTO_TEST_CASE_TEMPLATE(mirrored_meshes_are_turned_back, Dim, Dimensions)
{
  for (const std::string &family : families())
    {
      CellList<Dim::value> cells = make_cells<Dim::value>(family, 4, 0.1);
      for (auto &vertex : cells.vertices)
        vertex[0] = 1 - vertex[0];
      BOOST_CHECK_EXCEPTION(Mesh<Dim::value>{cells}, ExcInput, says("inverted"));
      check_unit_box(cells, "Reoriented");
    }
}

BOOST_AUTO_TEST_CASE(misoriented_faces_and_repeated_vertices_are_mended)
{
  std::mt19937 generator(1);
  check_unit_box(edited(make_cells<3>("checkerboard", 3, 0.2),
                        [&](Index, auto &faces) {
                          for (auto &face : faces)
                            {
                              if (generator() % 2 == 0)
                                std::reverse(face.begin(), face.end());
                              if (generator() % 4 == 0)
                                face.push_back(face[0]);
                            }
                        }),
                 "repeated");
}

BOOST_AUTO_TEST_CASE(collapsed_hexahedra_and_faces_without_area_are_handled)
{
  // The inner vertex 13 moves onto its neighbor 14, first in place only and then by its number too.
  CellList<3> cells = make_cells<3>("box", 2);
  for (const Index v : {4, 13, 22})
    cells.vertices[v] = cells.vertices[v + 1];
  check_unit_box(cells, "");
  for (Index &v : cells.connectivity.entries)
    v += v % 9 == 4 ? 1 : 0;
  check_unit_box(cells, "repeated");
}

BOOST_AUTO_TEST_CASE_TEMPLATE(hanging_nodes_and_duplicate_points_are_joined, Dim, Dimensions)
{
  constexpr int              dim = Dim::value;
  dealii::Triangulation<dim> triangulation;
  Generators::Counts<dim>    counts;
  counts.fill(3);
  Generators::box(triangulation, counts);
  const CellList<dim> distorted = make_cells<dim>("box", 3, 0.2);
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const unsigned int v : cell->vertex_indices())
      cell->vertex(v) = distorted.vertices[cell->vertex_index(v)];
  Generators::refine_checkerboard(triangulation, counts);
  triangulation.last_active()->set_refine_flag();
  triangulation.execute_coarsening_and_refinement();
  check_unit_box(corners_only(triangulation, false), "hanging nodes");
  check_unit_box(corners_only(triangulation, true), "duplicate points");

  CellList<dim> apart = corners_only(triangulation, true);
  repair(apart, Contacts::keep_apart);
  BOOST_TEST(find_pieces(Mesh<dim>(apart)).back() == apart.n_cells() - 1);
}

BOOST_AUTO_TEST_CASE(a_quadrilateral_is_joined_to_two_triangles)
{
  check_unit_box(edited(make_cells<3>("box", 3, 0.3),
                        [](const Index c, auto &faces) {
                          if (c != 13)
                            return;
                          faces.push_back({faces[0][0], faces[0][2], faces[0][3]});
                          faces[0].pop_back();
                        }),
                 "Joined 1 faces");
}

BOOST_AUTO_TEST_CASE(slits_are_reported)
{
  CellList<2> slit = make_cells<2>("box", 2);
  slit.vertices.push_back(Point<2>(slit.vertices[1]));
  slit.for_each_vertex(0, [](Index &v) { v = v == 1 ? 9 : v; });
  CellList<2> closed = slit;
  BOOST_TEST(says("slit")(ExcInput(internal::join(repair(slit)))));
  repair(closed, Contacts::join_all);
  BOOST_TEST(Mesh<2>(slit).n_faces() == 13U);
  BOOST_TEST(Mesh<2>(closed).n_faces() == 12U);
}

BOOST_AUTO_TEST_CASE(what_cannot_be_mended_is_named)
{
  const CellList<3> box    = make_cells<3>("box", 2);
  const auto        expect = [](CellList<3> cells, const std::string &text) {
    BOOST_CHECK_EXCEPTION(repair(cells), ExcInput, says(text));
  };
  expect(edited(box, [](const Index c, auto &faces) { faces.resize(c == 3 ? 5 : 6); }),
         "Cell 3 is open");
  expect(edited(box, [](const Index c, auto &faces) { faces[0][0] += c == 2 ? 100 : 0; }),
         "Cell 2 uses point");
  CellList<3> broken = box;
  broken.add_cell(Shape::hexahedron, {box.connectivity[0].begin(), box.connectivity[0].end()});
  expect(broken, "8");
  broken = make_cells<3>("box", 2);
  broken.vertices.emplace_back(0.6, 0.2, 0.2);
  broken.add_cell(Shape::pyramid, {1, 4, 13, 10, 27});
  expect(broken, "three cells");
  broken.vertices[5][1] = NAN;
  expect(broken, "Point 5");
}

BOOST_AUTO_TEST_CASE(the_quality_measures_have_their_textbook_values)
{
  const CellQuality square = cell_quality(Mesh<2>(make_cells<2>("box", 1)), 0);
  BOOST_CHECK_CLOSE_FRACTION(square.simplex_shape, (std::sqrt(2) - 1) / 2, 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(square.star_radius, 0.5 / std::sqrt(2), 1e-12);

  CellList<2> hook;
  hook.vertices = {{0, 0}, {5, 0}, {5, 1}, {1, 1}, {1, 5}, {0, 5}};
  hook.add_cell(Shape::polygon, {0, 1, 2, 3, 4, 5});
  BOOST_TEST(cell_quality(Mesh<2>(hook), 0).star_radius < 0);
}

BOOST_AUTO_TEST_SUITE_END()
