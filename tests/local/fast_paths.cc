#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/local/static_condensation.h>
#include <mfdeal/numerics/operators.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/lac/solver_cg.h>

#include "support/support.h"

// Each shortcut against the general way to the same result, on any number of ranks.
using namespace Testing;

namespace
{
  CellWorker<3>
  condensed_worker(const double k)
  {
    return [k, condensation = StaticCondensation<3>()](
             const auto &cell, auto &matrix, auto &rhs) mutable {
      condensation.reinit(cell, k * dealii::unit_symmetric_tensor<3>());
      condensation.system_matrix(matrix);
      condensation.system_rhs(k * cell->centroid()[0], rhs);
    };
  }

  double
  relative_gap(Operators::Vector a, const Operators::Vector &b)
  {
    return (a -= b).l2_norm() / b.l2_norm();
  }

  CellList<3>
  stretched(CellList<3> cells, const Tensor<1, 3> &lengths, const double origin = 0)
  {
    for (Point<3> &vertex : cells.vertices)
      vertex = Point<3>(dealii::schur_product(lengths, vertex)) + origin * Point<3>(1, 1, 0);
    return cells;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(fast_paths)

BOOST_AUTO_TEST_CASE(hexahedra_equal_the_polyhedra_with_their_faces)
{
  const CellList<3> cells = stretched(make_cells<3>("box", 4, 0.3), Point<3>(400, 300, 8), 5e5);
  CellList<3>       general;
  general.vertices = cells.vertices;
  for (Index c = 0; c < cells.n_cells(); ++c)
    general.add_polyhedron(cells.faces(c));
  const Mesh<3>  mesh(cells), expected(general);
  NodalValues<3> values, expected_values;
  for (Index c = 0; c < mesh.n_cells(); ++c)
    {
      BOOST_CHECK_CLOSE_FRACTION(mesh.measure(c), expected.measure(c), 1e-12);
      BOOST_TEST(mesh.centroid(c).distance(expected.centroid(c)) < 1e-9);
      values.reinit({mesh, c});
      expected_values.reinit({expected, c});
      for (unsigned int v = 0; v < 8; ++v)
        {
          const Index w = internal::position(expected.cell_vertices(c), mesh.cell_vertices(c)[v]);
          BOOST_TEST((values.gradient(v) - expected_values.gradient(w)).norm() < 1e-11);
          BOOST_TEST(std::abs(values.weight(v) - expected_values.weight(w)) < 1e-9);
        }
    }
}

BOOST_AUTO_TEST_CASE(a_flat_quadrilateral_has_one_mode_at_its_centroid)
{
  // A projective map keeps the faces flat, and leaves no two sides parallel.
  CellList<3> cells = make_cells<3>("box", 3);
  for (Point<3> &x : cells.vertices)
    x /= 1 + 0.4 * x[0] + 0.3 * x[1] + 0.2 * x[2];
  const Mesh<3>      mesh(cells);
  const FaceModes<3> modes(mesh);
  for (Index f = 0; f < mesh.n_faces(); ++f)
    {
      BOOST_TEST_REQUIRE(modes.n_modes(f) == 1U);
      BOOST_TEST((modes[f][0].normal - mesh.face_area_vector(f)).norm() < 1e-15);
      BOOST_TEST((mesh.centroid(mesh.face_cells(f)[0]) + modes[f][0].moment)
                   .distance(mesh.face_centroid(f)) < 1e-14);
    }
}

BOOST_AUTO_TEST_CASE(a_face_matrix_equals_that_of_trilinos)
{
  // The faces on the boundary are flat and have one mode. The second mesh is thin.
  for (const double height : {1000., 10.})
    {
      const Mesh<3> mesh = spread_out(Mesh<3>(
        stretched(make_cells<3>("box", height > 10 ? 16 : 8, 0.2), Point<3>(1000, 1000, height))));
      DoFHandler<3> dof_handler(mesh);
      dof_handler.distribute_dofs(Space::faces);
      dealii::AffineConstraints<double> constraints;
      VectorTools::interpolate_boundary_values(
        dof_handler, 0, dealii::Functions::ConstantFunction<3>(1e7), constraints);
      constraints.close();
      FaceMatrix        blocks;
      Operators::Matrix matrix;
      Operators::Vector rhs, expected_rhs;
      assemble(dof_handler, constraints, condensed_worker(1e-13), blocks, rhs);
      assemble(dof_handler, constraints, condensed_worker(1e-13), matrix, expected_rhs);
      BOOST_TEST(relative_gap(rhs, expected_rhs) < 1e-13);
      BOOST_TEST(blocks.m() == matrix.m());
      BOOST_TEST(blocks.n_nonzero_elements() == matrix.n_nonzero_elements());

      Operators::Vector x(rhs), image(rhs), expected(rhs);
      std::mt19937      generator(1);
      for (double &entry : x)
        entry = std::uniform_real_distribution(-1., 1.)(generator);
      blocks.vmult(image, x);
      matrix.vmult(expected, x);
      BOOST_TEST(relative_gap(image, expected) < 1e-13);

      PreconditionMultigrid multigrid;
      multigrid.initialize(dof_handler, blocks);
      Operators::Vector        u(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
      dealii::ReductionControl control(height > 10 ? 25 : 60, 0, 1e-10);
      dealii::SolverCG<Operators::Vector>(control).solve(blocks, u, expected, multigrid);
      matrix.vmult(image, u);
      BOOST_TEST(relative_gap(image, expected) < 2e-10);
      multigrid.vmult(image, x);
      multigrid.vmult(rhs, u);
      BOOST_CHECK_CLOSE_FRACTION(image * u, rhs * x, 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_face_matrix_refuses_what_it_cannot_hold)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(make_cells<3>("box", 4, 0.2)));
  DoFHandler<3> dof_handler(mesh);
  dof_handler.distribute_dofs(Space::faces);
  dealii::AffineConstraints<double> none, tied;
  tied.add_line(0);
  tied.add_entry(0, 5, 1.);
  tied.close();
  FaceMatrix        matrix;
  Operators::Vector rhs;
  BOOST_CHECK_EXCEPTION(matrix.vmult(rhs, rhs), ExcInput, says("is empty"));
  BOOST_CHECK_EXCEPTION(assemble(dof_handler, tied, condensed_worker(1), matrix, rhs),
                        ExcNotApplicable,
                        says("tie one to others"));
  const auto lopsided = [](const auto &, auto &local, auto &) { local(0, 1) = 1; };
  BOOST_CHECK_EXCEPTION(
    assemble(dof_handler, none, lopsided, matrix, rhs), ExcInput, says("is symmetric"));
  dof_handler.distribute_dofs(Space::nodes);
  BOOST_CHECK_EXCEPTION(
    assemble(dof_handler, none, lopsided, matrix, rhs), ExcInput, says("Space::faces"));
}

BOOST_AUTO_TEST_CASE(threads_change_a_solution_by_less_than_the_tolerance)
{
  // Each rank has enough rows for several threads.
  const unsigned int n_ranks = dealii::Utilities::MPI::n_mpi_processes(MPI_COMM_WORLD);
  for (const auto &[method, n, distortion] :
       {std::tuple(Method::nodal, 32, 0.2), {Method::mixed, 30, 0.}, {Method::mixed, 18, 0.2}})
    {
      const Mesh<3> mesh = spread_out(
        Mesh<3>(stretched(make_cells<3>("box", std::lround(n * std::cbrt(n_ranks)), distortion),
                          Point<3>(500, 500, 500))));
      Problem<3> problem;
      problem.diffusion           = 1e-13;
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                     {1, BoundaryCondition<3>::dirichlet(1e7)}};
      std::vector<unsigned int> iterations;
      for (const unsigned int n_threads : {1, 3})
        {
          dealii::MultithreadInfo::set_thread_limit(n_threads);
          const Solution<3> solution = solve(mesh, problem, method);
          BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 5e-4, 1e-8);
          double error = 0;
          for (Index c = 0; c < mesh.n_cells(); ++c)
            error =
              std::max(error, std::abs(solution.values[c] - (2e7 - 2e4 * mesh.centroid(c)[0])));
          BOOST_TEST(error < 1e-8 * 1e7);
          iterations.push_back(solution.statistics.iterations);
        }
      BOOST_TEST(iterations[1] <= 1.3 * iterations[0]);
    }
  dealii::MultithreadInfo::set_thread_limit(2);
}

BOOST_AUTO_TEST_SUITE_END()
