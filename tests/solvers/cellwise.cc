#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/estimates/upscaling.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/cellwise.h>
#include <mfdeal/local/static_condensation.h>
#include <mfdeal/numerics/vector_tools.h>

#include <deal.II/lac/solver_cg.h>

#include "support/grids.h"

// The member of the mixed family that is solved on the cells. On one rank and on three.
using namespace Testing;

namespace
{
  /// Warped cells in a box of 1200 by 1200 by 12 m.
  Mesh<3>
  thin_box(const unsigned int n)
  {
    return spread_out(Mesh<3>(Generators::box_cells<3>({n, n, n}, {1200, 1200, 12}, 0.2)));
  }

  template <int dim>
  Problem<dim>
  drop_along_x(const TensorCoefficient<dim> &K)
  {
    Problem<dim> problem;
    problem.diffusion           = K;
    problem.boundary_conditions = {{0, BoundaryCondition<dim>::dirichlet(2e7)},
                                   {1, BoundaryCondition<dim>::dirichlet(1e7)}};
    return problem;
  }

  /// The factorization works on the assembled matrix of the faces, and shares no code with the
  /// cells'.
  template <int dim>
  void
  check_against_factorization(const Mesh<dim>    &mesh,
                              const Problem<dim> &problem,
                              const unsigned int  most_iterations)
  {
    Settings<dim> settings;
    settings.stabilization       = make_stabilization<dim>("cellwise");
    const Solution<dim> on_cells = solve(mesh, problem, Method::mixed, settings);
    settings.solver.direct       = true;
    const Solution<dim> on_faces = solve(mesh, problem, Method::mixed, settings);
    BOOST_TEST(on_cells.statistics.preconditioner == "cell-wise multigrid");
    BOOST_TEST(on_cells.statistics.iterations <= most_iterations);
    BOOST_TEST(distance(on_cells.values, on_faces.values) < 1e-7 * 1e7);
    for (const auto &[id, flow] : on_faces.boundary_fluxes)
      BOOST_TEST(std::abs(on_cells.boundary_fluxes.at(id) - flow) <
                 1e-7 * std::abs(on_faces.boundary_fluxes.at(0)));
  }

  /// R^T S R - |P| K and the rest, as the definition has them.
  FullMatrix<double>
  inverse_mass_by_definition(const MixedValues<3> &values, const SymmetricTensor<2, 3> &K)
  {
    const unsigned int      n      = values.n_dofs();
    const double            volume = values.cell().measure();
    std::map<Index, double> conductances, heights;
    for (unsigned int i = 0; i < n; ++i)
      {
        conductances[values.face(i)] += volume * values.gradient(i) * K * values.gradient(i);
        heights[values.face(i)] += values.gradient(i) * values.moment(i);
      }
    std::vector<double> S(n);
    Tensor<2, 3>        spread, stiffness = -volume * K;
    for (unsigned int i = 0; i < n; ++i)
      {
        S[i] = conductances[values.face(i)] / heights[values.face(i)];
        spread += volume / S[i] * dealii::outer_product(K * values.gradient(i), values.gradient(i));
      }
    Tensor<2, 3> power = spread;
    for (int squaring = 0; squaring < 40; ++squaring)
      power = power * power / power.norm_square();
    const double largest = dealii::trace(spread * power) / dealii::trace(power);
    for (unsigned int i = 0; i < n; ++i)
      stiffness +=
        (S[i] *= 1.5 * largest) * dealii::outer_product(values.moment(i), values.moment(i));

    FullMatrix<double> W(n), D(n), reduced(n);
    for (unsigned int i = 0; i < n; ++i)
      for (unsigned int j = 0; j < n; ++j)
        {
          W(i, j)       = volume * values.gradient(i) * K * values.gradient(j);
          D(i, j)       = (i == j ? 1 : 0) - values.moment(i) * values.gradient(j);
          reduced(i, j) = (i == j ? S[i] : 0) - S[i] * S[j] * values.moment(i) *
                                                  dealii::invert(stiffness) * values.moment(j);
        }
    W.triple_product(reduced, D, D, true, false);
    return W;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(cellwise)

BOOST_AUTO_TEST_CASE(its_inner_product_is_that_of_the_definition)
{
  const Mesh<3>      mesh(Generators::box_cells<3>({3, 3, 3}, {3, 2, 1}, 0.3));
  const FaceModes<3> modes(mesh);
  std::mt19937       generator(3);
  MixedValues<3>     values;
  FullMatrix<double> W;
  for (const auto &cell : mesh.active_cell_iterators())
    {
      const SymmetricTensor<2, 3> K = random_tensor<3>(generator);
      values.reinit(cell, modes);
      values.inverse_mass_matrix(K, W, CellwiseStabilization<3>());
      const double size = W.frobenius_norm();
      W.add(-1, inverse_mass_by_definition(values, K));
      BOOST_TEST(W.frobenius_norm() < 1e-9 * size);
    }
}

BOOST_AUTO_TEST_CASE(it_is_exact_on_thin_warped_cells_in_few_iterations)
{
  const Solution<3> solution =
    solve(thin_box(12), drop_along_x<3>(1e-13), Method::mixed, tight<3>("cellwise"));
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 1e-13 * 12 * 1e7, 1e-7);
  BOOST_TEST(solution.statistics.iterations <= 25U);
}

BOOST_AUTO_TEST_CASE(it_converges_at_second_order)
{
  const auto error = [](const unsigned int n) {
    return errors_of(spread_out(Mesh<3>(Generators::box_cells<3>({n, n, n}, {1, 1, 1}, 0.2))),
                     make_case<3>("sines"),
                     Method::mixed,
                     tight<3>("cellwise"))
      .l2;
  };
  BOOST_TEST(std::log2(error(16) / error(32)) > 1.8);
}

BOOST_AUTO_TEST_CASE(the_cells_give_what_the_faces_do_with_every_term)
{
  const Mesh<3> mesh    = thin_box(10);
  Problem<3>    problem = drop_along_x<3>([](const Point<3> &p) {
    return std::abs(p[2] - 6.6) < 0.6 ? 1e-19 : 1e-13 * std::exp(2 * std::sin(p[0] + p[1] * p[2]));
  });
  check_against_factorization(mesh, problem, 30);
  problem.boundary_conditions[3] = BoundaryCondition<3>::robin(1e-15, 1.2e7);
  problem.reaction               = 1e-20;
  problem.source                 = 1e-13;
  double highest_multiplier      = 1;
  problem.barriers               = [&](const CellAccessor<3> &cell, const unsigned int f) {
    const std::array<Barrier, 4> kinds = {
      Barrier::seal(), {1e14, 1}, {0, 0.01}, {0, highest_multiplier}};
    const GlobalIndex pick = (cell.mesh().global_index(cell.index()) +
                              cell.mesh().global_index(cell.neighbor(f).index())) %
                             37;
    return pick < kinds.size() ? kinds[pick] : Barrier();
  };
  for (GlobalIndex c = 0; c < 100; ++c)
    problem.connections.push_back({{400 + c, 600 + c}, 1e-10});
  problem.wells["I"] = {{300, 300, 0}, {300, 300, 12}, 0.1, WellControl::u(2.2e7)};
  problem.wells["P"] = {{900, 780, 0}, {900, 780, 12}, 0.1, WellControl::rate(-1e-5)};
  check_against_factorization(mesh, problem, 50);
  highest_multiplier = 3; // which keeps the iteration on the faces
  check_against_factorization(mesh, problem, 50);

  for (const char *family : {"voronoi", "kershaw"})
    check_against_factorization(
      spread_out(Mesh<2>(make_cells<2>(family, 24))),
      drop_along_x<2>([](const Point<2> &p) { return 1e-13 * (1 + 9 * p[0] * p[1]); }),
      80);
}

BOOST_AUTO_TEST_CASE(layers_upscale_to_their_means_under_all_conditions)
{
  const Mesh<3> mesh = spread_out(Mesh<3>(Generators::box_cells<3>({6, 6, 6}, {600, 600, 6})));
  for (const Conditions conditions : {Conditions::fixed, Conditions::periodic})
    {
      UpscalingTask<3> task{
        [](const Point<3> &p) { return p[2] < 3 ? 1e-13 : 3e-13; }, {}, conditions, {}, false};
      task.stabilization = make_stabilization<3>("cellwise");
      const auto result  = upscale(mesh, task);
      BOOST_CHECK_CLOSE_FRACTION(result.mixed[0], 2e-13, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(result.mixed[2], 1.5e-13, 1e-7);
    }
}

BOOST_AUTO_TEST_CASE(a_loop_of_ones_own_may_use_the_cells)
{
  const Mesh<3> mesh = thin_box(8);
  DoFHandler<3> dof_handler(mesh);
  dof_handler.distribute_dofs(Space::faces);
  dealii::AffineConstraints<double> constraints(dof_handler.locally_relevant_dofs());
  VectorTools::interpolate_boundary_values(
    dof_handler, 0, dealii::Functions::ConstantFunction<3>(2.), constraints);
  constraints.close();
  const SymmetricTensor<2, 3> K = dealii::unit_symmetric_tensor<3>();
  const auto                  worker =
    [K, condensation = StaticCondensation<3>()](const auto &cell, auto &matrix, auto &rhs) mutable {
      condensation.reinit(cell, K, 1e-6, CellwiseStabilization<3>());
      condensation.system_matrix(matrix);
      condensation.system_rhs(3e-6, rhs);
    };
  dealii::TrilinosWrappers::SparseMatrix assembled;
  dealii::TrilinosWrappers::MPI::Vector  rhs;
  assemble(dof_handler, constraints, worker, assembled, rhs);

  const CellwiseMatrix matrix(
    dof_handler,
    constraints,
    [&](const CellAccessor<3> &) { return K; },
    [](Index) { return 1e-6; });
  dealii::TrilinosWrappers::MPI::Vector u(dof_handler.locally_owned_dofs(), mesh.communicator()),
    residual(u);
  dealii::ReductionControl control(25, 0, 1e-9);
  dealii::SolverCG<decltype(u)>(control).solve(matrix, u, rhs, matrix.preconditioner());
  BOOST_TEST(assembled.residual(residual, u, rhs) < 1e-7 * rhs.l2_norm());
  BOOST_CHECK_EXCEPTION(matrix.vmult(u, u), ExcInput, says("two distinct vectors"));
}

BOOST_AUTO_TEST_CASE(it_is_advised_for_many_thin_warped_cells_alone)
{
  const Problem<3> problem = drop_along_x<3>(1.);
  BOOST_TEST(favors_cellwise(thin_box(18), problem));
  BOOST_TEST(!favors_cellwise(thin_box(8), problem));
  BOOST_TEST(!favors_cellwise(
    spread_out(Mesh<3>(Generators::box_cells<3>({18, 18, 18}, {100, 100, 1}))), problem));
  BOOST_TEST(!favors_cellwise(
    spread_out(Mesh<3>(Generators::box_cells<3>({18, 18, 18}, {1, 1, 1}, 0.2))), problem));
}

BOOST_AUTO_TEST_SUITE_END()
