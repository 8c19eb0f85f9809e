#include <mfdeal/estimates/error_estimate.h>

#include "base/communication.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  /// The value of each cell, by its global index.
  template <int dim>
  std::vector<double>
  all_values(const Mesh<dim> &mesh, const Solution<dim> &solution)
  {
    std::vector<double> values(mesh.n_global_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      values[mesh.global_index(c)] = solution.values[c];
    internal::all_reduce(values, MPI_SUM, mesh.communicator());
    return values;
  }

  /// @p n connections among the first @p n_cells, so that many meet, with conductances up to a
  /// thousand times smaller or larger than @p typical.
  std::vector<Connection>
  random_connections(const unsigned int n, const GlobalIndex n_cells, const double typical)
  {
    std::mt19937            generator(7);
    std::vector<Connection> list(n);
    for (Connection &connection : list)
      {
        const GlobalIndex first = generator() % n_cells;
        connection              = {{first, (first + 1 + generator() % (n_cells - 1)) % n_cells},
                                   typical * std::pow(10., int(generator() % 7) - 3)};
      }
    return list;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(connections)

BOOST_AUTO_TEST_CASE(two_point_fluxes_give_the_network_of_resistors)
{
  constexpr Index n = 6;
  const Mesh<2>   whole(make_cells<2>("box", n)), mesh = spread_out(whole);
  Problem<2>      problem;
  problem.source              = 3.;
  problem.reaction            = 2.;
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(0.)}};
  problem.connections         = random_connections(30, n * n, 1);

  FullMatrix<double>     network(n * n);
  dealii::Vector<double> load(n * n), expected(n * n);
  const auto             join = [&](const GlobalIndex a, const GlobalIndex b, const double T) {
    network(a, a) += T;
    network(b, b) += T;
    network(a, b) -= T;
    network(b, a) -= T;
  };
  for (Index c = 0; c < n * n; ++c)
    {
      load[c] = 3 * whole.measure(c);
      network(c, c) += 2 * whole.measure(c) + (whole.centroid(c)[0] < 1. / n ? 2 : 0);
    }
  for (Index f = 0; f < whole.n_faces(); ++f)
    if (!whole.at_boundary(f))
      join(whole.face_cells(f)[0], whole.face_cells(f)[1], 1);
  for (const auto &[cells, T] : problem.connections)
    join(cells[0], cells[1], T);
  network.gauss_jordan();
  network.vmult(expected, load);
  const Solution<2> solution = solve(mesh, problem, Method::mixed, tight<2>("two-point"));
  BOOST_TEST(distance(all_values(mesh, solution), {expected.begin(), expected.end()}) < 1e-10);
}

BOOST_AUTO_TEST_CASE(they_alone_carry_the_flow_across_a_seal)
{
  // Each row of cells is bridged over its two middle ones, which have K = 0.
  constexpr Index n = 8;
  const Mesh<2>   whole(make_cells<2>("box", n)), mesh = spread_out(whole);
  Problem<2>      problem;
  problem.diffusion = [](const Point<2> &x) { return std::abs(x[0] - 0.5) < 1. / n ? 0 : 1e-13; };
  problem.boundary_conditions = {{0, BoundaryCondition<2>::neumann(-1e-13)},
                                 {1, BoundaryCondition<2>::dirichlet(1e7)}};
  for (GlobalIndex row = 0; row < n; ++row)
    problem.connections.push_back({{n * row + 2, n * row + 5}, 1e-15});
  problem.connections.push_back({{0, 3}, 1e-13});
  for (const Method method : mimetic_methods)
    {
      const Solution<2>         solution = solve(mesh, problem, method);
      const std::vector<double> u        = all_values(mesh, solution);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 1e-13, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(solution.connection_flows[3], 1e-13 / n, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(u[2] - u[5], 100. / n, 1e-7);
      BOOST_TEST(solution.connection_flows.back() == 0);
      BOOST_TEST(solution.exclusions.n_cut_off_cells == 0U);
    }
}

BOOST_AUTO_TEST_CASE(many_on_thin_warped_cells_obey_their_formula_and_slow_the_solver_little)
{
  CellList<3> cells = make_cells<3>("box", 10, 0.2);
  for (Point<3> &vertex : cells.vertices)
    vertex = {1000 * vertex[0], 1000 * vertex[1], 20 * vertex[2]};
  const Mesh<3> mesh = spread_out(Mesh<3>(cells));
  for (const Method method : mimetic_methods)
    {
      Problem<3> problem;
      problem.diffusion                  = 1e-13;
      problem.boundary_conditions        = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                            {1, BoundaryCondition<3>::dirichlet(1e7)}};
      const unsigned int without         = solve(mesh, problem, method).statistics.iterations;
      problem.connections                = random_connections(200, mesh.n_global_cells(), 2e-14);
      const Solution<3>         solution = solve(mesh, problem, method);
      const std::vector<double> u        = all_values(mesh, solution);
      std::vector<double>       flows;
      for (const auto &[ends, T] : problem.connections)
        flows.push_back(T * (u[ends[0]] - u[ends[1]]));
      BOOST_TEST(distance(solution.connection_flows, flows) < 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(
        -solution.boundary_fluxes.at(0), solution.boundary_fluxes.at(1), 1e-7);
      BOOST_TEST_MESSAGE(without << " iterations become " << solution.statistics.iterations);
      BOOST_TEST(solution.statistics.iterations <= 3 * without);
      if (method == Method::mixed)
        BOOST_TEST(mass_imbalance(mesh, solution) < 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(what_cannot_be_honored_is_refused)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 4)));
  Problem<2>    problem;
  problem.default_condition = BoundaryCondition<2>::dirichlet(0.);
  const auto refuses = [&](const Connection &connection, const Method method, const char *cause) {
    problem.connections = {connection};
    BOOST_CHECK_EXCEPTION(solve(mesh, problem, method), ExcInput, says(cause));
  };
  refuses({{0, 16}, 1}, Method::nodal, "two different cells below 16");
  refuses({{3, 3}, 1}, Method::nodal, "two different cells");
  refuses({{0, 1}, -1}, Method::mixed, "conductance -1");
  refuses({{0, 1}, 1}, Method::fe, "no connections");
}

BOOST_AUTO_TEST_CASE(the_error_bound_takes_their_flows_for_sources)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 4)));
  Problem<2>    problem;
  problem.default_condition =
    BoundaryCondition<2>::dirichlet([](const Point<2> &p) { return p[0]; });
  problem.connections        = {{{4, 11}, 2}};
  const Solution<2> solution = solve(mesh, problem, Method::mixed, tight<2>());
  const auto        estimate = estimate_error(mesh, problem, Method::mixed, solution);
  BOOST_TEST(estimate.caveats ==
             std::vector<std::string>{"the flows of the connections count as given sources"});
}

BOOST_AUTO_TEST_CASE(wells_and_connections_that_meet_in_a_cell_all_see_its_value)
{
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 6)));
  Problem<2>    problem;
  problem.boundary_conditions = {{1, BoundaryCondition<2>::dirichlet(0.)}};
  problem.wells["A"]          = {{0.25, 0.25}, {}, 1e-3, WellControl::u(1)};
  const auto index_of_a       = [&](const Solution<2> &solution) {
    return solution.wells.at("A").rate / (1 - all_values(mesh, solution)[7]);
  };
  const double alone = index_of_a(solve(mesh, problem, Method::mixed, tight<2>()));
  // With a computed index, B would add its cone too.
  problem.wells["B"]                 = {{0.2, 0.3}, {}, 1e-3, WellControl::rate(-0.4), 0, 1.};
  problem.connections                = {{{7, 28}, 5}, {{3, 7}, 2}};
  const Solution<2>         solution = solve(mesh, problem, Method::mixed, tight<2>());
  const std::vector<double> u        = all_values(mesh, solution);
  BOOST_CHECK_CLOSE_FRACTION(index_of_a(solution), alone, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(solution.connection_flows[0], 5 * (u[7] - u[28]), 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(solution.connection_flows[1], 2 * (u[3] - u[7]), 1e-9);
}

BOOST_AUTO_TEST_SUITE_END()
