#include <mfdeal/grid/distribution.h>

#include "support/support.h"

using namespace Testing;

namespace
{
  template <int dim>
  void
  check_linear(const Mesh<dim> &mesh)
  {
    for (const Method method : mimetic_methods)
      BOOST_TEST(worst(errors_of(mesh, make_case<dim>("linear"), method)) < 1e-8);
  }

  template <int dim>
  Index
  block_of(const Point<dim> &p, const unsigned int n)
  {
    Index label = 0;
    for (unsigned int d = 0; d < dim; ++d)
      label = label * n + Index(p[d] * n);
    return label;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(agglomerates)

BOOST_AUTO_TEST_CASE_TEMPLATE(blocks_of_cubes_are_cubes, Dim, Dimensions)
{
  constexpr int dim   = Dim::value;
  CellList<dim> cells = make_cells<dim>("box", 12);
  cells.tagged_faces  = {}; // the domain's edges must be found without ids
  cells.tags          = {};
  const Mesh<dim> blocks =
    agglomerate(Mesh<dim>(cells), [](const Point<dim> &p) { return block_of(p, 4); });
  for (const auto &cell : blocks.active_cell_iterators())
    {
      BOOST_TEST(cell->n_vertices() == 1U << unsigned(dim));
      BOOST_TEST(cell->n_faces() == 2U * dim);
    }
  Problem<dim> problem;
  problem.source = 1.;
  for (const Method method : mimetic_methods)
    BOOST_TEST(
      distance(solve(blocks, problem, method, tight<dim>()).values,
               solve(Mesh<dim>(make_cells<dim>("box", 4)), problem, method, tight<dim>()).values) <
      1e-10);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(enclosed_pierced_and_scattered_agglomerates_work, Dim, Dimensions)
{
  constexpr int    dim    = Dim::value;
  const Point<dim> middle = 0.5 * Generators::unit_extent<dim>();
  for (const double distortion : {0., 0.2})
    {
      const Mesh<dim> fine(make_cells<dim>("box", 7, distortion));
      const Mesh<dim> shells = agglomerate(fine, [&](const Point<dim> &p) {
        return Index(p.distance(middle) > 0.1) + Index(p.distance(middle) > 0.33);
      });
      BOOST_TEST(shells.n_cells() == 3U);
      check_linear(shells);

      // The mean of u over the enclosed agglomerate feels a source in it.
      Problem<dim> problem;
      problem.source               = 1.;
      const Solution<dim> solution = solve(shells, problem, Method::mixed);
      BOOST_TEST(mass_imbalance(shells, solution) < 1e-8);
      BOOST_TEST(value_range(shells, solution)[0] > 0);

      // A rod through the face between two halves.
      check_linear(agglomerate(fine, [&](const Point<dim> &p) {
        return std::abs(p[1] - 0.5) < 0.07 && std::abs(p[dim - 1] - 0.5) < 0.07 ?
                 2 :
                 Index(p[0] < 0.43);
      }));

      // Random labels fall apart into many pieces.
      std::mt19937    generator(1);
      const Mesh<dim> scattered =
        agglomerate(fine, [&](const Point<dim> &) { return generator() % 4; });
      BOOST_TEST(scattered.n_cells() > 4U);
      BOOST_CHECK_CLOSE_FRACTION(scattered.volume(), 1, 1e-13);
      check_linear(scattered);
    }
}

BOOST_AUTO_TEST_CASE(partitioners_give_about_the_count_and_a_cheaper_problem)
{
  CellList<3> cells = make_cells<3>("box", 16);
  for (Index c = 0; c < cells.n_cells(); ++c)
    cells.material_ids[c] = c % 16 < 5 ? 1 : 2;
  const auto fine = std::make_shared<const Mesh<3>>(cells);
  for (const auto &labels : {Agglomeration::metis(*fine, 60), Agglomeration::rtree(*fine, 60)})
    {
      const Mesh<3> mesh(fine, labels),
        by_material(fine, Agglomeration::within_materials(*fine, labels));
      BOOST_TEST(mesh.n_cells() >= 55U);
      BOOST_TEST(mesh.n_cells() <= 80U);
      check_linear(mesh);
      for (const Method method : mimetic_methods)
        BOOST_TEST(2 * solve(mesh, Problem<3>(), method).statistics.matrix_entries <
                   solve(*fine, Problem<3>(), method).statistics.matrix_entries);
      for (Index c = 0; c < fine->n_cells(); ++c)
        BOOST_TEST(by_material.material_id(by_material.parent(c)) == fine->material_id(c));
    }
  BOOST_CHECK_EXCEPTION(
    Mesh<3>(fine, {1, 2}), ExcInput, says("2 agglomerate labels for 4096 cells"));
}

BOOST_AUTO_TEST_SUITE_END()
