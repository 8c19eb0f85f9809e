#include <mfdeal/numerics/operators.h>

#include <deal.II/base/function_parser.h>
#include <deal.II/base/multithread_info.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparsity_tools.h>

#include "../../examples/own-loops/mixed_loop.h"
#include "../../examples/own-loops/nodal_loop.h"
#include "base/communication.h"
#include "support/support.h"

// assemble(), the multigrid, make_solution() and Solver, on any number of ranks.
using namespace Testing;
using Operators::Matrix;
using Operators::Vector;
using Constraints = dealii::AffineConstraints<double>;

namespace
{
  template <int dim>
  CellWorker<dim>
  nodal_worker(const Tensor<1, dim> &beta)
  {
    return [beta, values = NodalValues<dim>()](const auto &cell, auto &matrix, auto &rhs) mutable {
      values.reinit(cell);
      values.advection_diffusion_matrix(dealii::unit_symmetric_tensor<dim>(), beta, 0, matrix);
      for (Index v = 0; v < values.n_dofs(); ++v)
        rhs(v) = cell->measure() * values.weight(v) * cell->vertex(v)[0];
    };
  }

  /// The loop of deal.II's step-40.
  template <int dim>
  void
  assemble_as_usual(const DoFHandler<dim> &dof_handler,
                    const Constraints     &constraints,
                    const CellWorker<dim> &worker,
                    Matrix                &matrix,
                    Vector                &rhs)
  {
    const dealii::IndexSet &owned = dof_handler.locally_owned_dofs(),
                           all    = dealii::complete_index_set(owned.size());
    dealii::DynamicSparsityPattern sparsity(all);
    DoFTools::make_sparsity_pattern(dof_handler, sparsity, constraints);
    dealii::SparsityTools::distribute_sparsity_pattern(sparsity, owned, MPI_COMM_WORLD, all);
    matrix.reinit(owned, owned, sparsity, MPI_COMM_WORLD);
    rhs.reinit(owned, MPI_COMM_WORLD);
    std::vector<DoFIndex> dofs;
    for (const auto &cell : dof_handler.active_cell_iterators())
      {
        cell->get_dof_indices(dofs);
        FullMatrix<double>     local(dofs.size());
        dealii::Vector<double> local_rhs(dofs.size());
        worker(cell, local, local_rhs);
        constraints.distribute_local_to_global(local, local_rhs, dofs, matrix, rhs);
      }
    matrix.compress(dealii::VectorOperation::add);
    rhs.compress(dealii::VectorOperation::add);
  }

  double
  gap(Vector a, const Vector &b)
  {
    return (a -= b).l2_norm() / b.l2_norm();
  }

  template <int dim>
  void
  check_same(const Mesh<dim>     &mesh,
             const Solution<dim> &a,
             const Solution<dim> &b,
             const double         tolerance)
  {
    BOOST_TEST(worst(compute_differences(mesh, a, mesh, b, TensorCoefficient<dim>(1.))) <
               tolerance);
    BOOST_TEST(distance(face_fluxes(mesh, a), face_fluxes(mesh, b)) < tolerance);
    std::vector<double> mine, theirs;
    for (const auto &[id, flux] : b.boundary_fluxes)
      {
        mine.push_back(a.boundary_fluxes.at(id));
        theirs.push_back(flux);
      }
    BOOST_TEST(distance(mine, theirs) < tolerance);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(public_path)

BOOST_AUTO_TEST_CASE_TEMPLATE(assembly_equals_that_of_deal_ii_with_any_constraints, Dim, Dimensions)
{
  constexpr int   dim = Dim::value;
  const Mesh<dim> mesh =
    spread_out(Mesh<dim>(make_cells<dim>("checkerboard", dim == 2 ? 20 : 6, 0.2)));
  DoFHandler<dim> dof_handler(mesh);
  dof_handler.distribute_dofs(Space::nodes);
  // Every seventh is fixed, or tied to two others anywhere in the mesh.
  const DoFIndex n = dof_handler.n_dofs();
  Constraints    constraints;
  for (DoFIndex dof = 0; dof < n; dof += 7)
    {
      constraints.add_line(dof);
      constraints.set_inhomogeneity(dof, std::sin(dof));
      if (dof % 2 == 0)
        constraints.add_entries(
          dof, {{(dof * 5 + 3) % (n / 7) * 7 + 1, 0.75}, {dof / 14 * 7 + 2, 0.25}});
    }
  constraints.close();

  const auto worker = nodal_worker<dim>(Point<dim>::unit_vector(0));
  Matrix     matrix, expected, alone;
  Vector     rhs, expected_rhs, rhs_alone;
  assemble_as_usual(dof_handler, constraints, worker, expected, expected_rhs);
  assemble(dof_handler, constraints, worker, matrix, rhs);
  dealii::MultithreadInfo::set_thread_limit(1);
  assemble(dof_handler, constraints, worker, alone);
  assemble(dof_handler, constraints, worker, rhs_alone);
  dealii::MultithreadInfo::set_thread_limit(2);
  BOOST_TEST(gap(rhs, expected_rhs) < 1e-13);
  BOOST_TEST(gap(rhs_alone, rhs) == 0);

  Vector       x(rhs), y(rhs), expected_y(rhs);
  std::mt19937 generator(1);
  for (double &entry : x)
    entry = std::uniform_real_distribution(-1., 1.)(generator);
  matrix.vmult(y, x);
  expected.vmult(expected_y, x);
  BOOST_TEST(gap(y, expected_y) < 1e-13);
  alone.vmult(expected_y, x);
  BOOST_TEST(gap(y, expected_y) == 0);

  // It is a matrix like any other: one can copy it, add to it, and transpose it.
  alone.copy_from(matrix);
  std::vector<DoFIndex> dofs;
  for (const auto &cell : dof_handler.active_cell_iterators())
    {
      cell->get_dof_indices(dofs);
      for (const DoFIndex dof : dofs)
        for (Matrix *target : {&matrix, &expected})
          target->add(dof, dof, 1);
    }
  for (Matrix *target : {&matrix, &expected})
    target->compress(dealii::VectorOperation::add);
  matrix.Tvmult(y, x);
  expected.Tvmult(expected_y, x);
  BOOST_TEST(gap(y, expected_y) < 1e-13);
  BOOST_TEST(alone.frobenius_norm() < matrix.frobenius_norm());
}

BOOST_AUTO_TEST_CASE(the_multigrid_takes_a_matrix_that_deal_ii_assembled)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 16, 0.2)));
  DoFHandler<3> dof_handler(mesh);
  dof_handler.distribute_dofs(Space::nodes);
  Constraints constraints;
  DoFTools::make_zero_boundary_constraints(dof_handler, constraints);
  constraints.close();
  Matrix matrix;
  Vector rhs;
  assemble_as_usual(dof_handler, constraints, nodal_worker<3>({}), matrix, rhs);
  PreconditionMultigrid multigrid;
  multigrid.initialize(dof_handler, matrix);

  Vector                   u(rhs), image(rhs), a(rhs), b(rhs);
  dealii::ReductionControl control(20, 0, 1e-10);
  u = 0;
  dealii::SolverCG<Vector>(control).solve(matrix, u, rhs, multigrid);
  matrix.vmult(image, u);
  BOOST_TEST(gap(image, rhs) < 2e-10);
  multigrid.vmult(a, u);
  multigrid.vmult(b, rhs);
  BOOST_CHECK_CLOSE_FRACTION(a * rhs, b * u, 1e-10);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(own_loops_agree_with_solve, Dim, Dimensions)
{
  constexpr int dim = Dim::value;
  for (const double length : {1., 1000.})
    {
      // The second round has field units, and thin warped cells.
      CellList<dim> cells = make_cells<dim>("checkerboard", dim == 2 ? 24 : 6, 0.2);
      for (Point<dim> &vertex : cells.vertices)
        for (unsigned int d = 0; d < dim; ++d)
          vertex[d] *= length == 1 || d + 1 < dim ? length : length / 20;
      const Mesh<dim> mesh  = spread_out(Mesh<dim>(cells));
      const double    scale = length == 1 ? 1 : 1e7, k = length == 1 ? 1 : 1e-13;
      const dealii::ScalarFunctionFromFunctionObject<dim> boundary(
        [=](const Point<dim> &p) { return scale * std::exp(p[0] / length); });
      Problem<dim> problem;
      problem.diffusion = [=](const Point<dim> &p) { return k * (1 + p[0] / length); };
      problem.source    = [=](const Point<dim> &p) {
        return k * scale / (length * length) * std::cos(3 * p[0] / length);
      };
      problem.default_condition = BoundaryCondition<dim>::dirichlet(boundary);
      Settings<dim> settings;
      settings.solver.tolerance = 1e-15;
      check_same(mesh,
                 nodal_loop(mesh, problem, boundary, 1e-15),
                 solve(mesh, problem, Method::nodal, settings),
                 1e-10);
      check_same(mesh,
                 mixed_loop(mesh, problem, boundary, 1e-15),
                 solve(mesh, problem, Method::mixed, settings),
                 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(an_interpolated_linear_function_makes_the_exact_solution)
{
  const Mesh<3>                   mesh = spread_out(Mesh<3>(make_cells<3>("checkerboard", 4, 0.2)));
  const dealii::FunctionParser<3> u("1 + 2*x - 3*y + z/2");
  Problem<3>                      problem;
  problem.reaction            = 3.;
  problem.source              = [&](const Point<3> &p) { return 3 * u.value(p); };
  problem.default_condition   = BoundaryCondition<3>::dirichlet(u);
  problem.boundary_conditions = {
    {0, BoundaryCondition<3>::neumann(2.)},
    {3, BoundaryCondition<3>::robin(4., [&](const Point<3> &p) { return u.value(p) - 0.75; })}};
  DoFHandler<3> dof_handler(mesh);
  dof_handler.distribute_dofs(Space::faces);
  Vector values(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
  VectorTools::interpolate(dof_handler, u, values);
  const Solution<3> solution = make_solution(dof_handler, values, problem);
  BOOST_TEST(
    worst(compute_errors(
      mesh, solution, {[&](const Point<3> &p) { return u.value(p); }}, problem.diffusion)) < 1e-7);
  const std::array<double, 6> outflows = {2, -2, -3, 3, 0.5, -0.5};
  for (const auto &[id, flux] : solution.boundary_fluxes)
    BOOST_TEST(std::abs(flux - outflows.at(id)) < 1e-7);
  BOOST_TEST(solution.balance < 1e-7);

  values *= 2;
  BOOST_TEST(!make_solution(dof_handler, values, problem).has_trusted_flows());
}

BOOST_AUTO_TEST_CASE(a_second_solve_repeats_no_set_up)
{
  using Condition    = BoundaryCondition<3>;
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 12, 0.2)));
  for (const Method method : mimetic_methods)
    {
      std::atomic<int> n_calls = 0;
      Problem<3>       problem;
      problem.diffusion           = [&](const Point<3> &) { return ++n_calls, 1e-13; };
      problem.boundary_conditions = {{0, Condition::dirichlet(2e7)},
                                     {1, Condition::robin(1e-13, 1e7)}};
      Solver<3>         solver(mesh, problem, method);
      const Solution<3> first = solver.solve();
      BOOST_CHECK_CLOSE_FRACTION(first.boundary_fluxes.at(1), 5e-7, 1e-7);
      BOOST_TEST(first.statistics.preconditioner_seconds > 0);
      BOOST_TEST(solver.matrix().m() == solver.dof_handler().n_dofs());
      BOOST_TEST(solver.solve(first).statistics.iterations == 0U);

      // A solve that built the matrix anew would lose this mark, and would read K again.
      const auto is_marked = [&] {
        return std::string(solver.matrix().trilinos_matrix().Label()) == "marked";
      };
      const auto mark = [&] {
        const_cast<Epetra_CrsMatrix &>(solver.matrix().trilinos_matrix()).SetLabel("marked");
      };
      mark();
      n_calls = 0;
      solver.set_source([](const Point<3> &p) { return 1e-9 * p[1]; });
      solver.set_boundary_condition(0, Condition::dirichlet(2.001e7));
      solver.set_boundary_condition(1, Condition::robin(1e-13, 1.001e7));
      solver.set_boundary_condition(2, Condition::neumann(1e-10));
      const Solution<3> second = solver.solve(first);
      BOOST_TEST(n_calls == 0);
      BOOST_TEST(is_marked());
      BOOST_TEST(second.statistics.setup_seconds + second.statistics.preconditioner_seconds == 0);
      BOOST_TEST(second.statistics.iterations < first.statistics.iterations);
      for (const auto &line : solver.constraints().get_lines())
        BOOST_TEST((line.inhomogeneity == 2.001e7 || line.inhomogeneity == 0));
      check_same(mesh, second, solve(mesh, solver.problem(), method), 1e-7);

      // These change the matrix.
      for (const Condition &condition : {Condition::robin(3e-13, 1e7), Condition::dirichlet(1e7)})
        {
          mark();
          solver.set_boundary_condition(1, condition);
          const Solution<3> third = solver.solve(second);
          BOOST_TEST(!is_marked());
          BOOST_TEST(third.statistics.preconditioner_seconds > 0);
          check_same(mesh, third, solve(mesh, solver.problem(), method), 1e-7);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_solver_survives_bad_data_and_follows_floating_pieces)
{
  using Condition    = BoundaryCondition<2>;
  const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>("box", 40, 0.2)));
  for (const Method method : mimetic_methods)
    {
      Solver<2> solver(mesh, {}, method);
      BOOST_CHECK_EXCEPTION(
        solver.set_boundary_condition(7, {}), ExcInput, says("no boundary id 7"));
      // The other sides keep u = 0.
      solver.set_boundary_condition(0, Condition::neumann(-1.));
      BOOST_TEST(solver.solve().boundary_fluxes.at(2) > 0.1);

      solver.set_default_condition({});
      BOOST_CHECK_EXCEPTION(solver.solve(), ExcInput, says("imbalance"));
      solver.set_source([](const Point<2> &) { return NAN; });
      BOOST_CHECK_EXCEPTION(solver.solve(), ExcInput, says("not finite"));

      // u = 1/2 - x has zero mean.
      solver.set_source(0.);
      solver.set_boundary_condition(1, Condition::neumann(1.));
      const Solution<2> solution = solver.solve();
      BOOST_TEST(worst(compute_errors(mesh,
                                      solution,
                                      {[](const Point<2> &p) { return 0.5 - p[0]; }},
                                      TensorCoefficient<2>(1.))) < 1e-7);
      BOOST_TEST(solver.solve(solution).statistics.iterations == 0U);
    }
}

BOOST_AUTO_TEST_SUITE_END()
