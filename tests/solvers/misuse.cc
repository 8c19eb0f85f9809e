#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/io/vtu.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/local/static_condensation.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/numerics/data_out.h>

#include "support/support.h"

// What a new user might try. Each either works, or throws with its cause.
using namespace Testing;
using Operators::Matrix;
using Operators::Vector;

#define REFUSED(statement, cause) BOOST_CHECK_EXCEPTION(statement, ExcInput, says(cause))

BOOST_AUTO_TEST_SUITE(misuse)

BOOST_AUTO_TEST_CASE(a_function_gives_all_its_components)
{
  const Mesh<3> mesh(make_cells<3>("box", 2));
  const auto    flow_along_y = [&](const std::string &formula) {
    const dealii::FunctionParser<3> K(formula);
    Problem<3>                      problem;
    problem.diffusion           = K;
    problem.boundary_conditions = {{2, BoundaryCondition<3>::dirichlet(1.)},
                                   {3, BoundaryCondition<3>::dirichlet(0.)}};
    return solve(mesh, problem, Method::mixed).boundary_fluxes.at(3);
  };
  BOOST_CHECK_CLOSE_FRACTION(flow_along_y("1; 5; 7"), 5, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(flow_along_y("1;0;0; 0;4;0; 0;0;1"), 4, 1e-9);
  REFUSED(flow_along_y("1;1;1;0;0;0"), "or 9 components, not 6");
  REFUSED(flow_along_y("1;0.5;0; 0;1;0; 0;0;1"), "not symmetric");

  const dealii::FunctionParser<3> vector("1; 2; 3"), scalar("1");
  BOOST_TEST(VectorCoefficient<3>(vector).value({mesh, 0}, {})[2] == 3);
  REFUSED(ScalarCoefficient<3>{vector}, "one component, not 3");
  REFUSED(VectorCoefficient<3>{scalar}, "3 components, not 1");
}

BOOST_AUTO_TEST_CASE(a_mesh_knows_when_its_triangulation_changes)
{
  Problem<2> problem;
  problem.source = 1.;
  using Grid     = std::unique_ptr<dealii::Triangulation<2>>;
  for (const auto &[change, cause] : std::vector<std::pair<void (*)(Grid &), std::string>>{
         {[](Grid &grid) { grid->refine_global(); }, "has changed"},
         {[](Grid &grid) { dealii::GridTools::scale(2, *grid); }, "has changed"},
         {[](Grid &grid) { grid->clear(); }, "has changed"},
         {[](Grid &grid) { grid.reset(); }, "destroyed"}})
    {
      Grid grid = std::make_unique<dealii::Triangulation<2>>();
      Generators::box<2>(*grid, {4, 4});
      const Mesh<2>       mesh(*grid);
      const Solution<2>   before = solve(mesh, problem, Method::nodal);
      const CellOutput<2> output(mesh, before);
      change(grid);

      BOOST_TEST(solve(mesh, problem, Method::nodal).values == before.values);
      BOOST_TEST(mesh.triangulation() == grid.get());
      dealii::DataOut<2> data_out;
      REFUSED(output.attach_to(data_out), cause);
      for (const Method method : {Method::fe, Method::rt})
        REFUSED(solve(mesh, problem, method), cause);
    }

  dealii::Triangulation<2> triangulation;
  Generators::box<2>(triangulation, {4, 4});
  const Mesh<2>       mesh(triangulation);
  const ErrorEstimate estimate =
    estimate_error(mesh, problem, Method::nodal, solve(mesh, problem, Method::nodal));
  refine(triangulation, estimate);
  REFUSED(refine(triangulation, estimate), "not for the present cells");
}

BOOST_AUTO_TEST_CASE(handlers_know_when_their_mesh_changes)
{
  auto          mesh = std::make_unique<Mesh<2>>(make_cells<2>("box", 2));
  DoFHandler<2> nodes(*mesh), other(*mesh);
  Matrix        matrix;
  Vector        vector;
  REFUSED(Operators::lumped_mass(nodes, matrix), "distribute_dofs()");
  REFUSED(Operators::inner_product<2>(nodes, 1., matrix), "distribute_dofs()");
  REFUSED(Operators::gradient(nodes, other, matrix), "distribute_dofs()");
  REFUSED(Operators::curl(nodes, other, matrix), "distribute_dofs()");
  REFUSED(Operators::divergence(nodes, other, matrix), "distribute_dofs()");
  REFUSED(DoFTools::extract_boundary_dofs(nodes), "distribute_dofs()");
  REFUSED(VectorTools::interpolate(nodes, dealii::FunctionParser<2>("x"), vector),
          "distribute_dofs()");

  nodes.distribute_dofs(Space::nodes);
  Solver<2>           solver(*mesh, {}, Method::mixed);
  const CellOutput<2> output(*mesh);
  *mesh = Mesh<2>(make_cells<2>("box", 3));
  REFUSED(Operators::lumped_mass(nodes, matrix), "has changed");
  REFUSED(solver.solve(), "has changed");
  REFUSED(write_vtu(output, "never.vtu"), "has changed");
  nodes.distribute_dofs(Space::nodes);
  BOOST_TEST(nodes.n_dofs() == 16U);

  const DoFHandler<2> copy = nodes;
  mesh.reset();
  REFUSED(Operators::lumped_mass(copy, matrix), "destroyed");
  REFUSED(nodes.active_cell_iterators(), "destroyed");
  REFUSED(nodes.distribute_dofs(Space::cells), "destroyed");
  REFUSED(solver.solve(), "destroyed");
}

BOOST_AUTO_TEST_CASE(a_solution_belongs_to_its_cells)
{
  const Problem<2>  problem = make_case<2>("linear");
  const Mesh<2>     mesh(make_cells<2>("box", 3, 0.2));
  const Solution<2> nodal = solve(mesh, problem, Method::nodal),
                    mixed = solve(mesh, problem, Method::mixed);
  BOOST_TEST(worst(compute_errors(
               Mesh<2>(make_cells<2>("box", 3, 0.2)), nodal, *problem.exact, problem.diffusion)) <
             1e-9);

  for (const Mesh<2> &other :
       {Mesh<2>(make_cells<2>("box", 3, 0.1)), Mesh<2>(make_cells<2>("box", 4))})
    {
      const std::string cause = "another mesh";
      REFUSED(compute_errors(other, nodal, *problem.exact, problem.diffusion), cause);
      REFUSED(compute_differences(
                other, solve(other, problem, Method::nodal), other, nodal, problem.diffusion),
              cause);
      REFUSED(point_values(other, nodal, {{0.5, 0.5}}), cause);
      REFUSED(face_fluxes(other, mixed), cause);
      REFUSED(mass_imbalance(other, mixed), cause);
      REFUSED(energy(other, mixed), cause);
      REFUSED(value_range(other, nodal), cause);
      REFUSED(nodal.value({other, 0}, {}), cause);
      REFUSED(CellOutput<2>(other, nodal), cause);
      REFUSED(estimate_error(other, problem, Method::mixed, mixed), cause);
      REFUSED(Solver<2>(other, problem, Method::nodal).solve(nodal), cause);
    }
  REFUSED(energy(mesh, Solution<2>()), "empty");
  REFUSED(Solver<2>(mesh, problem, Method::nodal).solve(mixed), "no solution by the nodal method");
  REFUSED(Solver<2>(mesh, problem, Method::mixed).solve(nodal), "no solution by the mixed method");
  REFUSED(Solver<2>(mesh, problem, Method::fe), "MFD::solve()");
}

BOOST_AUTO_TEST_CASE(local_matrices_check_their_arguments)
{
  const Mesh<2>         mesh(make_cells<2>("box", 1));
  NodalValues<2>        values;
  StaticCondensation<2> condensation;
  FullMatrix<double>    matrix, small(3, 3);
  REFUSED(values.add_mass_matrix(1, matrix), "reinit()");
  REFUSED(values.stiffness_matrix(dealii::unit_symmetric_tensor<2>(), matrix), "reinit()");
  REFUSED(condensation.system_matrix(matrix), "reinit()");

  values.reinit({mesh, 0});
  values.add_mass_matrix(2, matrix);
  BOOST_CHECK_CLOSE_FRACTION(std::accumulate(&matrix(0, 0), &matrix(0, 0) + 16, 0.), 2, 1e-14);
  REFUSED(values.add_mass_matrix(1, small), "3 by 3");
  REFUSED(values.add_residual_product(1, small), "3 by 3");
  REFUSED(values.reconstruct_value(std::vector<double>(3)), "3 values");

#ifdef DEBUG
  dealii::deal_II_exceptions::disable_abort_on_exception();
  BOOST_CHECK_THROW(values.weight(4), dealii::ExceptionBase);
  BOOST_CHECK_THROW(mesh.measure(1), dealii::ExceptionBase);
  BOOST_CHECK_THROW(mesh.face_vertices(4), dealii::ExceptionBase);
  BOOST_CHECK_THROW(CellAccessor<2>(mesh, 0).neighbor(0), dealii::ExceptionBase);
#endif
}

BOOST_AUTO_TEST_CASE(a_negative_streamline_parameter_is_refused)
{
  dealii::Triangulation<2> triangulation;
  Generators::box<2>(triangulation, {2, 2});
  Settings<2> settings;
  settings.tau = -1.;
  for (const Method method : {Method::nodal, Method::fe})
    REFUSED(solve(Mesh<2>(triangulation), make_case<2>("advection"), method, settings),
            "tau is negative");
}

BOOST_AUTO_TEST_CASE(assembly_and_multigrid_check_their_arguments)
{
  const Mesh<2> mesh(make_cells<2>("box", 3));
  DoFHandler<2> nodes(mesh), cells(mesh);
  nodes.distribute_dofs(Space::nodes);
  cells.distribute_dofs(Space::cells);
  const auto identity = [](const auto &, auto &local, auto &) { local.diagadd(1); };
  dealii::AffineConstraints<double> none, open, foreign;
  open.add_line(0);
  foreign.add_line(16);
  foreign.close();
  auto   matrix = std::make_unique<Matrix>();
  Vector x, y(nodes.locally_owned_dofs(), MPI_COMM_SELF),
    wrong(cells.locally_owned_dofs(), MPI_COMM_SELF);
  REFUSED(assemble(nodes, open, identity, *matrix), "close()");
  REFUSED(assemble(nodes, foreign, identity, *matrix), "degree of freedom 16");
  REFUSED(assemble(
            nodes, none, [](const auto &, auto &local, auto &) { local.reinit(2, 2); }, *matrix),
          "2 by 2");

  PreconditionMultigrid multigrid;
  REFUSED(multigrid.vmult(y, x), "initialize()");
  REFUSED(multigrid.initialize(nodes, *matrix), "0 rows");
  assemble(
    nodes, none, [](const auto &...) {}, *matrix);
  REFUSED(multigrid.initialize(nodes, *matrix), "positive diagonal");
  assemble(nodes, none, identity, *matrix, x);
  multigrid.initialize(nodes, *matrix);
  REFUSED(multigrid.vmult(y, wrong), "16 locally owned");
  REFUSED(multigrid.vmult(y, y), "distinct");
  assemble(cells, none, identity, *matrix);
  REFUSED(multigrid.vmult(y, x), "set up anew");
  matrix.reset();
  REFUSED(multigrid.vmult(y, x), "destroyed");

  REFUSED(make_solution(nodes, wrong, Problem<2>()), "9 entries for 16");
  REFUSED(make_solution(cells, wrong, Problem<2>()), "Space::nodes or Space::faces");
}

BOOST_AUTO_TEST_SUITE_END()
