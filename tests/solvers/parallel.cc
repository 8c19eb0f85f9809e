#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/grid/distribution.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include "base/communication.h"
#include "support/support.h"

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

  /// Applies each operator to the interpolant of a formula, and lists the result by the places of
  /// the entities.
  std::map<std::string, std::map<std::array<double, 3>, double>>
  operator_images(const Mesh<3> &mesh)
  {
    std::vector<DoFHandler<3>> handlers(4, DoFHandler<3>(mesh));
    for (const Space space : {Space::nodes, Space::edges, Space::faces, Space::cells})
      handlers[int(space)].distribute_dofs(space);
    const auto &nodes = handlers[0], &edges = handlers[1], &faces = handlers[2],
               &cells = handlers[3];

    std::map<std::string, std::map<std::array<double, 3>, double>> images;
    const auto record = [&](const std::string       &name,
                            const Operators::Matrix &matrix,
                            const DoFHandler<3>     &from,
                            const DoFHandler<3>     &to) {
      Operators::Vector x(from.locally_owned_dofs(), mesh.communicator()),
        y(to.locally_owned_dofs(), mesh.communicator());
      VectorTools::interpolate(from,
                               dealii::FunctionParser<3>(&from == &nodes || &from == &cells ?
                                                           "x*x*y + sin(z)" :
                                                           "x*y*z; x*x + y*z; x*y*y"),
                               x);
      matrix.vmult(y, x);
      for (Index e = 0; e < to.n_entities(); ++e)
        if (to.locally_owned_dofs().is_element(to.dof_index(e)))
          {
            // A face's normal depends on the partition, so its value is turned along a fixed
            // direction.
            const Point<3> place = &to == &nodes ? mesh.vertices()[e] :
                                   &to == &edges ? (mesh.vertices()[edges.edges().vertices(e)[0]] +
                                                    mesh.vertices()[edges.edges().vertices(e)[1]]) /
                                                     2 :
                                   &to == &faces ? mesh.face_centroid(e) :
                                                   mesh.centroid(e);
            const double   sign =
              &to == &faces && mesh.face_area_vector(e) * Point<3>(1, 1.1, 1.3) < 0 ? -1 : 1;
            images[name][{std::round(1e6 * place[0] + 0.123),
                          std::round(1e6 * place[1] + 0.123),
                          std::round(1e6 * place[2] + 0.123)}] = sign * y(to.dof_index(e));
          }
    };
    const SymmetricTensor<2, 3> K({2, 3, 4, 0.5, 0.3, 0.1});
    Operators::Matrix           matrix;
    for (const DoFHandler<3> *handler : {&nodes, &edges, &faces})
      {
        Operators::inner_product<3>(*handler, K, matrix);
        record(
          "inner product " + std::to_string(int(handler->space())), matrix, *handler, *handler);
      }
    for (const DoFHandler<3> *handler : {&nodes, &cells})
      {
        Operators::lumped_mass(*handler, matrix);
        record("mass " + std::to_string(int(handler->space())), matrix, *handler, *handler);
      }
    Operators::gradient(nodes, edges, matrix);
    record("gradient", matrix, nodes, edges);
    Operators::curl(edges, faces, matrix);
    record("curl", matrix, edges, faces);
    Operators::divergence(faces, cells, matrix);
    record("divergence", matrix, faces, cells);
    Operators::derived_divergence<3>(edges, nodes, K, matrix);
    record("derived divergence", matrix, edges, nodes);
    dealii::TrilinosWrappers::BlockSparseMatrix blocks;
    Operators::saddle_point<3>(faces, cells, K, blocks);
    record("saddle point", blocks.block(0, 1), cells, faces);
    return images;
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
  const auto    expected = operator_images(whole);
  auto          found    = operator_images(spread);
  for (const auto &[name, serial_image] : expected)
    {
      BOOST_TEST_INFO_SCOPE(name);
      double size = 0;
      for (const auto &[place, value] : serial_image)
        size = std::max(size, std::abs(value));
      BOOST_TEST(internal::global_sum(double(found[name].size()), MPI_COMM_WORLD) ==
                 double(serial_image.size()));
      for (const auto &[place, value] : found[name])
        BOOST_TEST(std::abs(value - serial_image.at(place)) < 1e-8 * size);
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

BOOST_AUTO_TEST_CASE(a_throwing_coefficient_reaches_all_ranks_whenever_it_is_called)
{
  parallel_tria::distributed::Triangulation<2> triangulation(MPI_COMM_WORLD);
  Generators::box<2>(triangulation, {4, 4});
  const Mesh<2> mesh(triangulation);
  const bool    is_last_rank =
    internal::this_rank(MPI_COMM_WORLD) + 1 == internal::n_ranks(MPI_COMM_WORLD);

  // The last rank's coefficients fail at one call, for each of several from the first to the last.
  std::atomic<int> n_calls = 0, failing_call = 0;
  const auto       fragile = [&](const Point<2> &) {
    if (is_last_rank && ++n_calls == failing_call)
      throw std::runtime_error("fragile");
    return 1.;
  };
  Problem<2> problem;
  problem.diffusion = fragile;
  problem.source    = fragile;
  problem.exact     = {fragile};
  for (BoundaryId id = 0; id < 4; ++id)
    problem.boundary_conditions[id] = id % 2 == 0 ? BoundaryCondition<2>::robin(fragile, 0.) :
                                                    BoundaryCondition<2>::dirichlet(fragile);
  for (const Method method : all_methods)
    {
      n_calls = failing_call = 0;
      solve(mesh, problem, method);
      const int total = int(internal::global_max(n_calls, MPI_COMM_WORLD));
      for (int step = 0; step <= 12; ++step)
        {
          n_calls      = 0;
          failing_call = 1 + step * (total - 1) / 12;
          BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), std::exception, says("fragile"));
        }
    }

  CellOutput<2> output(mesh);
  n_calls      = 0;
  failing_call = 1;
  BOOST_CHECK_EXCEPTION(
    output.add("a", [&](Index) { return fragile({}); }), std::exception, says("fragile"));
  BOOST_CHECK_EXCEPTION(output.add("b", [&](Index) { return is_last_rank ? NAN : 1.; }),
                        ExcFailure,
                        says("'b' is not finite"));
  BOOST_TEST(output.fields().empty());
}

BOOST_AUTO_TEST_CASE(the_length_of_an_array_by_cell_decides_its_index)
{
  // Layers in series with K = 1, ..., 6.
  const Mesh<3> whole(make_cells<3>("box", 6)), spread = spread_out(whole);
  const auto    values_on = [](const Mesh<3> &mesh, const std::size_t length) {
    std::vector<double> K(length, 1e3);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      K[mesh.input_index(c)] = std::ceil(6 * mesh.centroid(c)[0]);
    return K;
  };
  const auto flow = [](const Mesh<3> &mesh, const std::vector<double> &K) {
    Problem<3> problem;
    problem.diffusion           = TensorCoefficient<3>::by_cell(K);
    problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                   {1, BoundaryCondition<3>::dirichlet(0.)}};
    return solve(mesh, problem, Method::mixed).boundary_fluxes.at(1);
  };
  const double exact = 6 / 2.45;
  BOOST_CHECK_CLOSE_FRACTION(flow(spread, values_on(spread, spread.n_cells())), exact, 1e-8);
  BOOST_CHECK_CLOSE_FRACTION(flow(spread, values_on(whole, 216)), exact, 1e-8);
  BOOST_CHECK_EXCEPTION(flow(spread, values_on(whole, 217)), ExcInput, says("217 values"));

  const std::vector<double> layers = values_on(whole, 216);
  const Mesh<3> slabs(std::make_shared<const Mesh<3>>(spread), {layers.begin(), layers.end()});
  for (Index c = 0; c < spread.n_cells(); ++c)
    BOOST_TEST(std::abs(slabs.centroid(slabs.parent(c))[0] - spread.centroid(c)[0]) < 1e-12);

  parallel_tria::distributed::Triangulation<3> triangulation(MPI_COMM_WORLD);
  Generators::box<3>(triangulation, {3, 3, 3});
  triangulation.refine_global();
  const Mesh<3> mesh(triangulation);
  BOOST_CHECK_CLOSE_FRACTION(
    flow(mesh, values_on(mesh, triangulation.n_active_cells())), exact, 1e-8);
  if (internal::on_any_rank(triangulation.n_active_cells() < 216, MPI_COMM_WORLD))
    BOOST_CHECK_EXCEPTION(flow(mesh, layers), ExcInput, says("active_cell_index()"));
}

BOOST_AUTO_TEST_SUITE_END()

// It takes two ranks and 4 GiB, so it runs only once.
BOOST_AUTO_TEST_SUITE(large_message)

BOOST_AUTO_TEST_CASE(a_message_may_exceed_two_gibibytes)
{
  BOOST_REQUIRE(internal::n_ranks(MPI_COMM_WORLD) == 2);
  const std::size_t        size = (std::size_t(1) << 31U) + 5;
  internal::Messages<char> outgoing;
  if (internal::this_rank(MPI_COMM_WORLD) == 0)
    {
      outgoing[1].assign(size, 'a');
      outgoing[1].back() = 'z';
    }
  const auto incoming = internal::deliver(outgoing, MPI_COMM_WORLD);
  if (internal::this_rank(MPI_COMM_WORLD) == 1)
    {
      BOOST_REQUIRE(incoming.at(0).size() == size);
      BOOST_TEST(std::string(incoming.at(0).end() - 7, incoming.at(0).end()) == "aaaaaaz");
    }
}

BOOST_AUTO_TEST_SUITE_END()
