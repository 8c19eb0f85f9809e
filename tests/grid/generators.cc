#include <mfdeal/grid/distribution.h>

#include <deal.II/grid/grid_tools.h>

#include "grid/partition.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  template <int dim>
  void
  check_box_cells(const Generators::Counts<dim> &counts, const Point<dim> &extent)
  {
    dealii::Triangulation<dim> triangulation;
    Generators::box<dim>(triangulation, counts, extent);
    dealii::GridTools::distort_random(0.2, triangulation);
    const Mesh<dim> expected(triangulation), mesh(Generators::box_cells<dim>(counts, extent, 0.2));
    BOOST_REQUIRE(mesh.n_faces() == expected.n_faces());
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      BOOST_TEST(mesh.vertices()[v].distance(expected.vertices()[v]) < 1e-14);
    for (Index f = 0; f < mesh.n_faces(); ++f)
      {
        BOOST_TEST((mesh.face_cells(f) == expected.face_cells(f)));
        BOOST_TEST((!mesh.at_boundary(f) || mesh.boundary_id(f) == expected.boundary_id(f)));
      }
  }
} // namespace

BOOST_AUTO_TEST_SUITE(generators)

BOOST_AUTO_TEST_CASE(a_box_has_the_cells_of_its_triangulation)
{
  check_box_cells<2>({5, 3}, {1, 2});
  check_box_cells<3>({4, 3, 5}, {3, 1, 0.7});
  check_box_cells<3>({1, 2, 1}, {1, 1, 1});
}

BOOST_AUTO_TEST_CASE(a_partition_keeps_the_stacks_of_thin_cells_whole)
{
  const Mesh<3>            mesh(Generators::box_cells<3>({13, 11, 40}, {1300, 1100, 40}, 0.2));
  const std::vector<Index> parts = internal::partition(mesh, 3, true);
  for (Index c = 13 * 11; c < parts.size(); ++c)
    BOOST_TEST(parts[c] == parts[c - 13 * 11]);
  for (Index part = 0; part < 3; ++part)
    BOOST_CHECK_CLOSE_FRACTION(
      double(std::count(parts.begin(), parts.end(), part)), parts.size() / 3., 0.1);
}

BOOST_AUTO_TEST_SUITE_END()
