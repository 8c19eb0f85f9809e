#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/estimates/diagnosis.h>
#include <mfdeal/io/cell_output.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/solvers/agglomerates.h>
#include <mfdeal/solvers/multiscale_condensation.h>

#include <deal.II/fe/fe_raviart_thomas.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/solver_cg.h>

#include "base/communication.h"
#include "support/support.h"

using namespace Testing;

namespace
{
  /// The @p cells in about @p n_parts jagged agglomerates, on all ranks.
  template <int dim>
  Mesh<dim>
  jagged(const CellList<dim> &cells, const Index n_parts)
  {
    const auto fine = std::make_shared<const Mesh<dim>>(spread_out(Mesh<dim>(cells)));
    return {fine,
            Agglomeration::metis(*fine, std::max(n_parts / internal::n_ranks(MPI_COMM_WORLD), 1U))};
  }

  /// Lognormal sands of 1200 by 1200 by 12 m in thin warped cells, with a broken shale in the
  /// middle, under a drop along x in pascals.
  struct RoughField
  {
    static CellList<3>
    cells()
    {
      CellList<3> list = make_cells<3>("box", 8, 0.15);
      for (Point<3> &vertex : list.vertices)
        vertex = {1200 * vertex[0], 1200 * vertex[1], 12 * vertex[2]};
      return list;
    }

    RoughField()
    {
      std::mt19937        generator(5);
      std::vector<double> K(512);
      for (Index c = 0; c < K.size(); ++c)
        K[c] = std::lognormal_distribution(std::log(c / 64 == 4 && c % 8 < 6 ? 1e-19 : 1e-13),
                                           1.5)(generator);
      problem.diffusion           = TensorCoefficient<3>::by_cell(K);
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(2e7)},
                                     {1, BoundaryCondition<3>::dirichlet(1e7)}};
    }

    void
    put_wells()
    {
      problem.boundary_conditions.clear();
      problem.wells = {{"I", {{220, 230, 0}, {220, 230, 12}, 0.1, WellControl::u(2e7)}},
                       {"P", {{980, 970, 0}, {980, 970, 12}, 0.1, WellControl::u(1e7)}}};
    }

    const Mesh<3> mesh = jagged(cells(), 15);
    Problem<3>    problem;
    Settings<3>   settings;
  };
} // namespace

BOOST_AUTO_TEST_SUITE(multiscale)

BOOST_AUTO_TEST_CASE(layers_within_agglomerates_act_in_series_and_side_by_side)
{
  const Mesh<2> mesh =
    agglomerate(spread_out(Mesh<2>(make_cells<2>("box", 16))),
                [](const Point<2> &x) { return Index(4 * x[0]) + 4 * Index(4 * x[1]); });
  Problem<2> problem;
  problem.diffusion = [](const Point<2> &x) { return int(16 * x[0]) % 2 == 0 ? 1e-6 : 1; };
  for (const auto &[side, flow] : {std::pair(0U, 2 / (1e6 + 1)), {2U, (1e-6 + 1) / 2}})
    {
      problem.boundary_conditions = {{side, BoundaryCondition<2>::dirichlet(1.)},
                                     {side + 1, BoundaryCondition<2>::dirichlet(0.)}};
      const Solution<2> solution  = solve(mesh, problem, Method::mixed);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(side + 1), flow, 1e-7);
      BOOST_TEST(diagnose(mesh, problem, Method::mixed, solution).warnings.empty());
    }
  const Solution<2> nodal = solve(mesh, problem, Method::nodal);
  BOOST_TEST(internal::join(diagnose(mesh, problem, Method::nodal, nodal).warnings)
               .find("mixed method with its multiscale") != std::string::npos);
}

BOOST_AUTO_TEST_CASE(the_mean_stays_where_the_rock_is_smooth_within_the_agglomerates)
{
  const Mesh<2> mesh =
    agglomerate(spread_out(Mesh<2>(make_cells<2>("box", 24))),
                [](const Point<2> &x) { return Index(4 * x[0]) + 4 * Index(4 * x[1]); });
  const auto is_rough = [&](const TensorCoefficient<2> &K) {
    Problem<2> problem;
    problem.diffusion = K;
    BOOST_TEST(bool(solve(mesh, problem, Method::mixed).fine) == needs_multiscale(mesh, problem));
    return needs_multiscale(mesh, problem);
  };
  const auto turned = [](const double angle) {
    const Point<2> along(std::cos(angle), std::sin(angle));
    return dealii::symmetrize(dealii::outer_product(along, along)) +
           1e-3 * dealii::unit_symmetric_tensor<2>();
  };
  BOOST_TEST(!is_rough(1e-13));
  BOOST_TEST(!is_rough([](const Point<2> &x) { return std::exp(3 * x[0] - 2 * x[1]); }));
  BOOST_TEST(
    !is_rough([](const Point<2> &x) { return 2 + std::sin(6 * x[0]) * std::sin(6 * x[1]); }));
  BOOST_TEST(!is_rough([](const Point<2> &x) { return x[0] < 0.5 ? 1 : 1e6; }));
  BOOST_TEST(!is_rough([&](const Point<2> &x) { return turned(2 * x[0]); }));
  BOOST_TEST(is_rough([](const Point<2> &x) { return x[0] < 0.4 ? 1 : 2; }));
  BOOST_TEST(is_rough([](const Point<2> &x) { return std::exp(0.35 * std::cos(25 * x[0])); }));
  BOOST_TEST(is_rough([](const Point<2> &x) { return std::exp(9 * x[0]); }));
  BOOST_TEST(is_rough([&](const Point<2> &x) { return turned(x[0] < 0.375 ? 0 : 1); }));
  BOOST_TEST(is_rough([](const Point<2> &x) {
    return Tensor<2, 2>({{1, 0}, {0, x[1] < 0.375 ? 1e-3 : 1e-2}});
  }));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_linear_u_is_exact_on_uniform_rock, Dimension, Dimensions)
{
  constexpr int dim            = Dimension::value;
  Settings<dim> settings       = tight<dim>();
  settings.agglomerate_rock    = AgglomerateRock::multiscale;
  settings.multiscale.n_modes  = 1;
  const Mesh<dim>      mesh    = jagged(make_cells<dim>("box", 6, 0.25), 6);
  Problem<dim>         problem = make_case<dim>("linear");
  const Tensor<1, dim> flux =
    -(problem.diffusion.value({mesh.finest(), 0}, {}) * problem.exact->gradient({}));
  problem.boundary_conditions[1] = BoundaryCondition<dim>::neumann(flux[0]);
  BOOST_TEST(worst(errors_of(mesh, problem, Method::mixed, settings)) < 1e-8);
}

BOOST_FIXTURE_TEST_CASE(the_flow_is_just_below_the_fine_one_and_balances_in_each_fine_cell,
                        RoughField)
{
  for (const bool has_wells : {false, true})
    {
      if (has_wells)
        put_wells();
      const auto flow = [&](const Solution<3> &solution) {
        return has_wells ? solution.wells.at("I").rate : solution.boundary_fluxes.at(1);
      };
      const Solution<3> fine   = solve(mesh.finest(), problem, Method::mixed),
                        coarse = solve(mesh, problem, Method::mixed);
      BOOST_TEST(flow(coarse) < (1 + 1e-7) * flow(fine));
      BOOST_TEST(flow(coarse) > 0.95 * flow(fine));
      BOOST_TEST(4 * coarse.statistics.unknowns < fine.statistics.unknowns);
      BOOST_TEST(mass_imbalance(mesh.finest(), *coarse.fine) < 1e-7);
      Solution<3> sums = coarse;
      sums.fine.reset();
      BOOST_TEST(mass_imbalance(mesh, sums) < 1e-7);
      BOOST_TEST(CellOutput<3>(mesh, coarse).fields()[1].values == coarse.fine->values);
    }
}

BOOST_FIXTURE_TEST_CASE(an_earlier_flux_among_the_modes_is_reproduced, RoughField)
{
  put_wells();
  problem.source = [](const Point<3> &x) { return 1e-12 * std::sin(x[0] / 100); };
  const auto fine =
    std::make_shared<const Solution<3>>(solve(mesh.finest(), problem, Method::mixed, tight<3>()));
  settings.multiscale.n_modes = 1;
  BOOST_TEST(distance(solve(mesh, problem, Method::mixed, settings).fine->face_fluxes,
                      fine->face_fluxes) > 1e-2);
  settings.multiscale.flows  = {fine};
  const Solution<3> solution = solve(mesh, problem, Method::mixed, settings);
  BOOST_TEST(distance(solution.fine->face_fluxes, fine->face_fluxes) < 1e-6);
  BOOST_TEST(distance(solution.fine->values, fine->values) < 1e-6);

  settings.multiscale.flows = {
    std::make_shared<const Solution<3>>(solve(mesh.finest(), problem, Method::nodal))};
  BOOST_CHECK_EXCEPTION(solve(mesh, problem, Method::mixed, settings),
                        ExcInput,
                        says("no solution by the mixed method"));
}

BOOST_FIXTURE_TEST_CASE(time_steps_follow_the_fine_ones_through_new_rock_and_conditions, RoughField)
{
  put_wells();
  problem.wells["P"].control = WellControl::rate(-1e-5);
  problem.transient          = {1e-9, 1.5e7};
  Solver<3> fine(mesh.finest(), problem, Method::mixed), coarse(mesh, problem, Method::mixed);
  const DoFHandler<3> &unknowns = coarse.dof_handler();
  for (unsigned int step = 0; step < 7; ++step)
    {
      for (Solver<3> *solver : {&fine, &coarse})
        if (step == 3)
          solver->set_boundary_condition(3, BoundaryCondition<3>::robin(1e-16, 1.5e7));
        else if (step == 5)
          solver->set_diffusion([](const Point<3> &x) { return x[2] < 5 ? 1e-13 : 3e-14; });
      const Solution<3> expected = fine.advance(1e10), solution = coarse.advance(1e10);
      BOOST_CHECK_CLOSE_FRACTION(solution.wells.at("I").rate, expected.wells.at("I").rate, 0.05);
      BOOST_CHECK_CLOSE_FRACTION(
        solution.wells.at("P").u - 2e7, expected.wells.at("P").u - 2e7, 0.05);
      BOOST_TEST(unknowns.n_dofs() == coarse.matrix().m());
    }
}

BOOST_AUTO_TEST_CASE(seals_and_zeros_within_an_agglomerate_part_it)
{
  // One agglomerate on each rank. The row at 0.55 is inactive, and a seal blocks the rock above it.
  const Mesh<2> mesh = jagged(make_cells<2>("box", 10), 1);
  Problem<2>    problem;
  problem.diffusion = [](const Point<2> &x) { return std::abs(x[1] - 0.55) < 0.05 ? 0 : 1; };
  problem.barriers  = [](const CellAccessor<2> &cell, const unsigned int f) {
    const Point<2> x = cell.mesh().face_centroid(cell.face_index(f));
    return std::abs(x[0] - 0.3) > 1e-9 ? Barrier() : x[1] > 0.5 ? Barrier::seal() : Barrier{4, 1};
  };
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(1.)},
                                 {1, BoundaryCondition<2>::dirichlet(0.)}};
  const Solution<2> solution  = solve(mesh, problem, Method::mixed);
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), 0.5 / (1 + 4), 1e-8);
  BOOST_TEST(solution.exclusions.n_inactive_cells == 10U);
  const std::vector<double> above = point_values(mesh, solution, {{0.25, 0.85}, {0.35, 0.85}});
  BOOST_TEST(distance(above, {1, 0}) < 1e-9);
}

BOOST_FIXTURE_TEST_CASE(a_loop_of_ones_own_gives_the_solvers_answer, RoughField)
{
  using Vector                   = dealii::TrilinosWrappers::MPI::Vector;
  problem.boundary_conditions[1] = BoundaryCondition<3>::robin(1e-15, 1e7);
  problem.boundary_conditions[2] = BoundaryCondition<3>::neumann(-1e-10);
  MultiscaleCondensation<3> condensation(mesh, problem);
  condensation.set_source(problem.source = 1e-13);
  const DoFHandler<3>              &dof_handler = condensation.dof_handler();
  dealii::AffineConstraints<double> constraints;
  internal::reset_constraints(
    constraints, dof_handler.locally_owned_dofs(), dof_handler.locally_relevant_dofs());
  condensation.constrain(constraints);
  constraints.close();
  dealii::TrilinosWrappers::SparseMatrix matrix;
  Vector                                 rhs;
  assemble(
    dof_handler,
    constraints,
    [&](const auto &cell, auto &A, auto &b) { condensation.cell_system(cell, A, b); },
    matrix,
    rhs);
  PreconditionMultigrid multigrid;
  multigrid.initialize(dof_handler, matrix);
  Vector                   values(dof_handler.locally_owned_dofs(), MPI_COMM_WORLD);
  dealii::ReductionControl control(100, 0, 1e-13);
  dealii::SolverCG<Vector>(control).solve(matrix, values, rhs, multigrid);
  constraints.distribute(values);

  const Solution<3> own      = condensation.make_solution(values),
                    expected = solve(mesh, problem, Method::mixed);
  BOOST_TEST(distance(own.fine->values, expected.fine->values) < 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(own.boundary_fluxes.at(1), expected.boundary_fluxes.at(1), 1e-5);
  BOOST_CHECK_CLOSE_FRACTION(own.boundary_fluxes.at(2), -1e-10 * 1200 * 12, 1e-10);
  BOOST_CHECK_EXCEPTION(dof_handler.face_modes(), ExcInput, says("multiscale"));
}

BOOST_FIXTURE_TEST_CASE(a_solution_of_either_kind_starts_the_other, RoughField)
{
  Solver<3>         solver(mesh, problem, Method::mixed);
  const Solution<3> rough = solver.solve();
  solver.set_diffusion(1e-13);
  const Solution<3> uniform = solver.solve(rough);
  BOOST_TEST(!uniform.fine);
  BOOST_CHECK_CLOSE_FRACTION(uniform.boundary_fluxes.at(1), 1e-13 * 12 * 1e7, 1e-7);
  solver.set_diffusion(problem.diffusion);
  BOOST_TEST(distance(solver.solve(uniform).values, rough.values) < 1e-8);
}

BOOST_AUTO_TEST_CASE(deal_ii_gets_the_fine_flux)
{
  dealii::Triangulation<2> triangulation;
  dealii::GridGenerator::subdivided_hyper_cube(triangulation, 8, 0, 1, true);
  const Mesh<2> mesh(triangulation, Agglomeration::metis(Mesh<2>(triangulation), 4));
  Problem<2>    problem;
  problem.diffusion           = [](const Point<2> &x) { return x[1] < 0.375 ? 1 : 100; };
  problem.boundary_conditions = {{0, BoundaryCondition<2>::dirichlet(1.)},
                                 {1, BoundaryCondition<2>::dirichlet(0.)}};
  dealii::DoFHandler<2> dof_handler(triangulation);
  dof_handler.distribute_dofs(dealii::FE_RaviartThomas<2>(0));
  const auto flux = interpolate_flux(mesh, solve(mesh, problem, Method::mixed), dof_handler);
  // Each layer carries K / 8 through its nine faces across x.
  BOOST_CHECK_CLOSE_FRACTION(flux.l1_norm(), 9 * (3 + 5 * 100) / 8., 1e-3);
}

BOOST_AUTO_TEST_SUITE_END()
