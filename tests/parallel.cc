#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/distribution.h>
#include <mfdeal/numerics/operators.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include "base/communication.h"
#include "support.h"

// Each rank also solves the whole problem alone, and compares.
using namespace Testing;
namespace parallel_tria = dealii::parallel;

namespace
{
  template <int dim>
  std::vector<Problem<dim>>
  problems()
  {
    Problem<dim> floating, robin = make_case<dim>("fvca6-1");
    floating.source            = [](const Point<dim> &p) { return std::cos(M_PI * p[0]); };
    floating.default_condition = BoundaryCondition<dim>();
    floating.exact = {[](const Point<dim> &p) { return std::cos(M_PI * p[0]) / (M_PI * M_PI); }};
    robin.boundary_conditions = {{1, BoundaryCondition<dim>::robin(2., 1.)},
                                 {2, BoundaryCondition<dim>::neumann(1.)}};
    return {robin, floating};
  }

  template <int dim>
  void
  compare(const Mesh<dim>           &spread,
          const Mesh<dim>           &whole,
          const std::vector<Method> &methods = {Method::nodal, Method::mixed})
  {
    BOOST_TEST(spread.n_global_cells() == whole.n_cells());
    const auto compare_solves = [&](const Problem<dim> &problem, const Method method) {
      BOOST_TEST_INFO_SCOPE(to_string(method));
      const Solution<dim> a = solve(spread, problem, method, tight<dim>()),
                          b = solve(whole, problem, method, tight<dim>());
      const Errors mine     = compute_errors(spread, a, *problem.exact, problem.diffusion),
                   serial   = compute_errors(whole, b, *problem.exact, problem.diffusion);
      BOOST_CHECK_CLOSE_FRACTION(mine.l2, serial.l2, 1e-8);
      BOOST_CHECK_CLOSE_FRACTION(mine.energy, serial.energy, 1e-8);
      BOOST_TEST(a.statistics.unknowns == b.statistics.unknowns);
      BOOST_TEST(a.statistics.matrix_entries == b.statistics.matrix_entries);
      for (const auto &[id, flux] : b.boundary_fluxes)
        BOOST_TEST(std::abs(a.boundary_fluxes.at(id) - flux) < 1e-8);
    };
    for (const Method method : methods)
      for (const Problem<dim> &problem : problems<dim>())
        compare_solves(problem, method);
    compare_solves(make_case<dim>("advection"), Method::nodal);
  }

  template <int dim>
  Mesh<dim>
  spread_out(const Mesh<dim> &whole)
  {
    return Mesh<dim>(scatter(&whole, MPI_COMM_WORLD), MPI_COMM_WORLD);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(parallel)

BOOST_AUTO_TEST_CASE_TEMPLATE(p4est_with_hanging_nodes, Dim, Dimensions)
{
  constexpr int                                  dim = Dim::value;
  parallel_tria::distributed::Triangulation<dim> spread(MPI_COMM_WORLD);
  dealii::Triangulation<dim>                     whole;
  Generators::Counts<dim>                        counts;
  counts.fill(5);
  for (dealii::Triangulation<dim> *triangulation :
       {&whole, static_cast<dealii::Triangulation<dim> *>(&spread)})
    {
      Generators::box(*triangulation, counts);
      Generators::refine_checkerboard(*triangulation, counts);
    }
  compare(Mesh<dim>(spread), Mesh<dim>(whole), {all_methods.begin(), all_methods.end()});
}

BOOST_AUTO_TEST_CASE(shared_and_fully_distributed_triangulations)
{
  using Shared = parallel_tria::shared::Triangulation<3>;
  dealii::Triangulation<3> whole;
  Generators::simplices<3>(whole, {4, 4, 4});
  Shared shared(MPI_COMM_WORLD, Shared::none, true, Shared::partition_metis);
  shared.copy_triangulation(whole);
  compare(Mesh<3>(shared), Mesh<3>(whole), {all_methods.begin(), all_methods.end()});

  dealii::Triangulation<3> kershaw;
  Generators::kershaw<3>(kershaw, {8, 8, 8});
  const Mesh<3> serial(kershaw);
  dealii::GridTools::partition_triangulation(internal::n_ranks(MPI_COMM_WORLD), kershaw);
  parallel_tria::fullydistributed::Triangulation<3> spread(MPI_COMM_WORLD);
  spread.create_triangulation(
    dealii::TriangulationDescription::Utilities::create_description_from_triangulation(
      kershaw, MPI_COMM_WORLD));
  compare(Mesh<3>(spread), serial);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(polytopes_and_agglomerates, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const Mesh<dim> &whole : random_meshes<dim>(8))
    if (!whole.is_agglomerated())
      compare(spread_out(whole), whole);
    else
      {
        const auto         fine = std::make_shared<const Mesh<dim>>(spread_out(whole));
        std::vector<Index> labels(fine->n_cells());
        for (Index c = 0; c < fine->n_cells(); ++c)
          labels[c] = whole.parent(fine->global_index(c));
        compare(Mesh<dim>(fine, labels), whole);
      }
}

BOOST_AUTO_TEST_CASE(ranks_without_cells)
{
  // The last rank gets all but one cell, and the first that one.
  const Mesh<3> whole(make_cells<3>("box", 12, 0.2));
  const int     rank = internal::this_rank(MPI_COMM_WORLD),
            last     = internal::n_ranks(MPI_COMM_WORLD) - 1;
  std::vector<Index> mine;
  for (Index c = 0; c < whole.n_cells(); ++c)
    if (rank == (c == 0 ? 0 : last))
      mine.push_back(c);
  compare(Mesh<3>(extract_cells<3>(whole, mine), MPI_COMM_WORLD), whole);
}

BOOST_AUTO_TEST_CASE(spaces_operators_and_bounds)
{
  const Mesh<3> whole(make_cells<3>("checkerboard", 4, 0.15)), spread = spread_out(whole);
  for (const Space space : {Space::nodes, Space::edges, Space::faces, Space::cells})
    {
      std::array<double, 2> norms{}, sizes{};
      for (const unsigned int i : {0, 1})
        {
          DoFHandler<3> dof_handler(i == 0 ? whole : spread);
          dof_handler.distribute_dofs(space);
          Operators::Matrix matrix;
          space == Space::cells ? Operators::lumped_mass(dof_handler, matrix) :
                                  Operators::inner_product<3>(dof_handler, 1., matrix);
          norms[i] = matrix.frobenius_norm();
          sizes[i] = dof_handler.n_dofs();
        }
      BOOST_TEST(sizes[0] == sizes[1]);
      BOOST_CHECK_CLOSE_FRACTION(norms[0], norms[1], 1e-9);
    }

  // The paths that carry the last imbalances depend on the partition, and so does the bound,
  // slightly.
  const Problem<3> problem  = make_case<3>("sines");
  const auto       estimate = [&](const Mesh<3> &mesh) {
    return estimate_error(
      mesh, problem, solve(mesh, problem, Method::nodal), solve(mesh, problem, Method::mixed));
  };
  const ErrorEstimate mine = estimate(spread), serial = estimate(whole);
  BOOST_TEST(mine.is_guaranteed());
  BOOST_CHECK_CLOSE_FRACTION(mine.bound, serial.bound, 1e-3);
  BOOST_CHECK_CLOSE_FRACTION(*mine.true_error, *serial.true_error, 1e-8);
}

BOOST_AUTO_TEST_CASE(ghost_cells_are_the_neighbors_on_other_ranks)
{
  const Mesh<3> whole(make_cells<3>("box", 4, 0.2)), spread = spread_out(whole);
  bool          has_ghosts = false;
  for (const auto &cell : spread.active_cell_iterators())
    for (unsigned int f = 0; f < cell->n_faces(); ++f)
      if (!cell->at_boundary(f))
        {
          const CellAccessor<3> neighbor = cell->neighbor(f),
                                expected =
                                  CellAccessor<3>(whole, spread.global_index(cell->index()))
                                    .neighbor(f);
          BOOST_TEST(spread.global_index(neighbor.index()) == expected.index());
          BOOST_TEST(neighbor.centroid() == expected.centroid());
          BOOST_TEST(neighbor.is_ghost() ==
                     (spread.owner(neighbor.index()) != internal::this_rank(MPI_COMM_WORLD)));
          has_ghosts = has_ghosts || neighbor.is_ghost();
        }
  BOOST_TEST(has_ghosts == (internal::n_ranks(MPI_COMM_WORLD) > 1));
}

BOOST_AUTO_TEST_CASE(an_error_on_one_rank_reaches_all)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 4)));
  Problem<3>    problem;
  problem.diffusion = [](const Point<3> &p) {
    return p[0] > 0.75 && p[1] > 0.75 && p[2] > 0.75 ? -1. : 1.;
  };
  for (const Method method : mimetic_methods)
    BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), ExcInput, says("cell 63"));
}

BOOST_AUTO_TEST_SUITE_END()
