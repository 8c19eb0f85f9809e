#include <mfdeal/dofs/dof_tools.h>
#include <mfdeal/grid/periodicity.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/transport/flight_times.h>

#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/solver_control.h>
#include <deal.II/lac/trilinos_solver.h>

#include "support/channels.h"
#include "support/grids.h"

using namespace Testing;

BOOST_AUTO_TEST_SUITE(flight_times)

BOOST_AUTO_TEST_CASE(each_layer_has_the_time_of_its_own_speed)
{
  Channel<2> channel("box", 10);
  const auto speed          = [](const Point<2> &x) { return x[1] < 0.5 ? 1 : 1e-6; };
  channel.problem.diffusion = speed;
  channel.flow              = solve(channel.mesh, channel.problem, Method::mixed, tight<2>());
  const FlightTimes times   = time_of_flight<2>(channel.mesh, channel.problem, channel.flow, 0.2);
  for (const auto &cell : channel.mesh.active_cell_iterators())
    {
      const Point<2> &x = cell.centroid();
      BOOST_CHECK_CLOSE_FRACTION(times.from_inflow[cell.index()], 0.2 * x[0] / speed(x), 1e-5);
      BOOST_CHECK_CLOSE_FRACTION(times.to_outflow[cell.index()], 0.2 * (1 - x[0]) / speed(x), 1e-5);
    }
  BOOST_CHECK_CLOSE_FRACTION(times.mean_travel_time, 0.2 / (0.5 + 0.5e-6), 1e-9);
  BOOST_TEST_REQUIRE(times.pairs.size() == 1);
  BOOST_TEST(times.inlets.at(0).side.value() == 0);
  BOOST_TEST(times.outlets.at(0).side.value() == 1);
}

BOOST_AUTO_TEST_CASE(the_mean_time_is_the_pore_volume_over_the_flow_also_with_cycles)
{
  std::mt19937 generator(3);
  for (const Mesh<3> &whole : random_meshes<3>(5))
    {
      Channel<3> channel(whole.is_agglomerated() ? whole : spread_out(whole));
      // Strong anisotropy on skewed cells gives fluxes that circle.
      std::vector<SymmetricTensor<2, 3>> tensors(whole.finest().n_cells());
      for (auto &K : tensors)
        K = random_tensor<3>(generator) - 0.099 * dealii::unit_symmetric_tensor<3>();
      channel.problem.diffusion = TensorCoefficient<3>::by_cell(tensors);
      channel.flow              = solve(channel.mesh, channel.problem, Method::mixed);
      const FlightTimes times   = time_of_flight<3>(
        channel.mesh, channel.problem, channel.flow, [](const Point<3> &x) { return 0.2 * x[1]; });
      const auto [cells, flow] = channel.flow.fine ?
                                   std::tie(channel.mesh.finest(), *channel.flow.fine) :
                                   std::tie(channel.mesh, std::as_const(channel.flow));
      double outflow           = 0; // some of it may leave by the inlet
      for (Index f = 0; f < cells.n_faces(); ++f)
        outflow += cells.at_boundary(f) ? std::max(flow.face_fluxes[f], 0.) : 0;
      BOOST_CHECK_CLOSE_FRACTION(
        times.mean_travel_time, 0.1 / internal::global_sum(outflow, cells.communicator()), 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(two_injectors_share_a_producer_as_their_symmetry_says)
{
  const Mesh<3> mesh = field_box<3>({12, 5, 2}, {1200, 500, 4});
  Problem<3>    problem;
  problem.diffusion = 1e-13;
  const auto add    = [&](const char *name, const double x, const WellControl &control) {
    problem.wells[name] = {{x, 250, 0}, {x, 250, 4}, 0.1, control};
  };
  add("EAST", 1050, WellControl::rate(1e-6));
  add("WEST", 150, WellControl::rate(1e-6));
  add("P", 600, WellControl::u(1e7));
  const FlightTimes times =
    time_of_flight<3>(mesh, problem, solve(mesh, problem, Method::mixed), 0.25);
  const double pores = 0.25 * 1200 * 500 * 4;
  BOOST_CHECK_CLOSE_FRACTION(times.mean_travel_time, pores / 2e-6, 1e-8);
  BOOST_TEST_REQUIRE(times.pairs.size() == 2);
  for (const auto &[inlet, outlet, flow, volume] : times.pairs)
    {
      BOOST_TEST(times.outlets.at(outlet).well == "P");
      BOOST_CHECK_CLOSE_FRACTION(flow, 1e-6, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(volume, pores / 2, 1e-5);
      BOOST_CHECK_CLOSE_FRACTION(times.inlets.at(inlet).volume, pores / 2, 1e-5);
    }
  for (Index c = 0; c < mesh.n_cells(); ++c)
    BOOST_TEST(times.inlets.at(times.main_inlets[c]).well ==
               (mesh.centroid(c)[0] < 600 ? "WEST" : "EAST"));
}

BOOST_AUTO_TEST_CASE(a_dead_end_is_stagnant_whatever_the_solver_leaves_there)
{
  // The upper part is open only to the inlet.
  Channel<2> channel("box", 20);
  const auto is_upper      = [](const auto &cell) { return cell->centroid()[1] > 0.7; };
  channel.problem.barriers = [&](const auto &cell, const unsigned int f) {
    const bool is_end =
      is_upper(cell) && (cell->centroid()[0] > 0.95) != (cell->neighbor(f)->centroid()[0] > 0.95);
    return is_end || is_upper(cell) != is_upper(cell->neighbor(f)) ? Barrier::seal() : Barrier();
  };
  channel.flow            = solve(channel.mesh, channel.problem, Method::mixed);
  const FlightTimes times = time_of_flight<2>(channel.mesh, channel.problem, channel.flow, 1.);
  BOOST_CHECK_CLOSE_FRACTION(times.stagnant_volume, 0.3, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(times.mean_travel_time, 1, 1e-6);
  for (const auto &cell : channel.mesh.active_cell_iterators())
    BOOST_TEST(std::isinf(times.from_inflow[cell.index()]) == is_upper(cell));
}

BOOST_AUTO_TEST_CASE(a_face_worker_gives_the_same_times_across_faults_and_periodic_sides)
{
  CellList<3> periodic = make_cells<3>("box", 4, 0.2);
  make_periodic(periodic, box_period(periodic, 1));
  CornerPointGrid grid = random_grid(2, true);
  grid.is_active.clear();
  for (const CellList<3> &cells : {periodic, to_cell_list(grid).cells})
    {
      Channel<3> channel(spread_out(Mesh<3>(cells)));
      channel.problem.diffusion             = SymmetricTensor<2, 3>({2, 2, 1, 1, 0, 0});
      channel.problem.source                = 1e-3;
      channel.problem.allows_cut_off_pieces = true;
      channel.flow        = solve(channel.mesh, channel.problem, Method::mixed, tight<3>());
      const Mesh<3> &mesh = channel.mesh;
      DoFHandler<3>  dof_handler(mesh);
      dof_handler.distribute_dofs(Space::cells);

      dealii::TrilinosWrappers::SparseMatrix matrix;
      dealii::TrilinosWrappers::MPI::Vector  rhs;
      dealii::AffineConstraints<double>      none;
      none.close();
      assemble<3>(
        dof_handler,
        none,
        [&](const auto &cell, auto &A, auto &b) {
          b(0)    = cell->measure();
          A(0, 0) = channel.flow.is_active(cell->index()) ? 0 : 1;
        },
        [&](const auto &cell, const unsigned int f, auto &A, auto &) {
          const double       q    = channel.flow.face_fluxes[cell->face_index(f)];
          const unsigned int from = q > 0 ? 0 : 1;
          for (unsigned int i = 0; i < A.m() && from < A.n(); ++i)
            A(i, from) = i == 0 ? q : -q;
        },
        matrix,
        rhs);
      dealii::TrilinosWrappers::MPI::Vector exit_times(rhs);
      dealii::SolverControl                 control(1, 1);
      dealii::TrilinosWrappers::SolverDirect(control).solve(matrix, exit_times, rhs);

      const FlightTimes times = time_of_flight<3>(mesh, channel.problem, channel.flow, 1.);
      dealii::DynamicSparsityPattern pattern(dof_handler.locally_relevant_dofs());
      DoFTools::make_flux_sparsity_pattern(dof_handler, pattern);
      for (Index c = 0; c < mesh.n_cells(); ++c)
        {
          const DoFIndex row = dof_handler.dof_index(c);
          BOOST_TEST(pattern.row_length(row) == matrix.row_length(row));
          if (channel.flow.is_active(c))
            BOOST_CHECK_CLOSE_FRACTION(times.from_inflow[c],
                                       exit_times(row) -
                                         0.5 * mesh.measure(c) / matrix.diag_element(row),
                                       1e-6);
        }
    }
}

BOOST_AUTO_TEST_SUITE_END()
