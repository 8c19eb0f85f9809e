#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/solvers/agglomerates.h>

#include "support/grids.h"

using namespace Testing;

namespace
{
  constexpr double K = 1e-13, high = 2e7, low = 1e7;

  /// A box of 600 by 300 by 6 m with 6 cells each way, on all ranks. If it @p is_warped, its planes
  /// of constant x stay.
  Mesh<3>
  field(const bool is_warped = false)
  {
    const CellList<3> plain = make_cells<3>("box", 6);
    CellList<3>       cells = make_cells<3>("box", 6, is_warped ? 0.2 : 0);
    for (Index v = 0; v < cells.vertices.size(); ++v)
      cells.vertices[v] = {
        600 * plain.vertices[v][0], 300 * cells.vertices[v][1], 6 * cells.vertices[v][2]};
    return spread_out(Mesh<3>(cells));
  }

  constexpr double open_flow = K * 1800 * (high - low) / 600;

  Problem<3>
  drop_along(const unsigned int axis)
  {
    Problem<3> problem;
    problem.diffusion           = K;
    problem.boundary_conditions = {{2 * axis, BoundaryCondition<3>::dirichlet(high)},
                                   {2 * axis + 1, BoundaryCondition<3>::dirichlet(low)}};
    return problem;
  }

  /// The @p barrier on the planes at these @p places along x.
  Barriers<3>
  across(const std::vector<double> &places, const Barrier &barrier)
  {
    return [=](const CellAccessor<3> &cell, const unsigned int f) {
      const double x = cell.mesh().face_centroid(cell.face_index(f))[0];
      return std::any_of(places.begin(),
                         places.end(),
                         [&](const double place) { return std::abs(x - place) < 1e-6; }) ?
               barrier :
               Barrier();
    };
  }

  /// K, but zero in the cells of field() for which is_shale(i, j, k).
  template <typename Predicate>
  TensorCoefficient<3>
  with_zeros(const Predicate &is_shale)
  {
    std::vector<double> values(216);
    for (int c = 0; c < 216; ++c)
      values[c] = is_shale(c % 6, c / 6 % 6, c / 36) ? 0 : K;
    return TensorCoefficient<3>::by_cell(values);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(seals)

BOOST_AUTO_TEST_CASE(barriers_are_resistances_in_series)
{
  Problem<3> problem = drop_along(0);
  for (const Barrier &barrier :
       {Barrier{50 / K, 1}, {0, 0.1}, {0, 1e-9}, {0, 1.3}, {0, 20}, {0, 1e7}, {1e8 / K, 0.5}})
    {
      BOOST_TEST_INFO_SCOPE(barrier.resistance << " and " << barrier.multiplier);
      problem.barriers         = across({200}, barrier);
      const double      length = 600 + K * barrier.resistance + 100 * (1 / barrier.multiplier - 1);
      const Mesh<3>     mesh   = field();
      const Solution<3> solution = solve(mesh, problem, Method::mixed);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), open_flow * 600 / length, 1e-6);
      BOOST_TEST(solution.has_trusted_flows());
      for (Index c = 0; c < mesh.n_cells(); ++c)
        BOOST_CHECK_CLOSE_FRACTION(solution.gradients[c][0], -(high - low) / length, 1e-4);
    }
  problem.barriers = across({200}, {50 / K, 1});
  BOOST_CHECK_CLOSE_FRACTION(
    solve(field(true), problem, Method::mixed).boundary_fluxes.at(1), open_flow * 600 / 650, 1e-6);
}

BOOST_AUTO_TEST_CASE(the_flow_rises_with_a_multiplier_and_without_a_jump)
{
  const Mesh<3>                      whole(make_cells<3>("box", 6, 0.2)), mesh = spread_out(whole);
  std::mt19937                       generator(3);
  std::vector<SymmetricTensor<2, 3>> tensors;
  for (Index c = 0; c < whole.n_cells(); ++c)
    tensors.push_back(K * std::lognormal_distribution(0., 2.)(generator) *
                      dealii::unit_symmetric_tensor<3>());
  Problem<3> problem = drop_along(0);
  problem.diffusion  = TensorCoefficient<3>::by_cell(tensors);
  for (unsigned int axis = 0; axis < 3; ++axis)
    {
      std::vector<double> flows;
      for (const double multiplier : {0.5, 1 - 1e-6, 1., 1 + 1e-6, 1.01, 1.5, 2., 3., 10., 1e3})
        {
          problem.barriers = [=](const CellAccessor<3> &cell, const unsigned int f) {
            const Tensor<1, 3> area = cell.mesh().face_area_vector(cell.face_index(f));
            return Barrier{0, std::abs(area[axis]) > 0.7 * area.norm() ? multiplier : 1};
          };
          flows.push_back(solve(mesh, problem, Method::mixed, tight<3>()).boundary_fluxes.at(1));
        }
      BOOST_TEST(std::is_sorted(flows.begin(), flows.end()),
                 "along " << axis << ": " << internal::join(flows));
      BOOST_CHECK_CLOSE_FRACTION(flows[1], flows[3], 2e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_multiplier_does_not_short_circuit_thin_warped_cells)
{
  // If no conductance grows by more than a factor, neither does the flow under a fixed drop.
  for (const unsigned int seed : {1, 2, 3})
    {
      const Mesh<3> mesh = spread_out(Mesh<3>(to_cell_list(bedded_box(seed)).cells));
      Problem<3>    problem;
      problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                     {1, BoundaryCondition<3>::dirichlet(0.)}};
      const auto flow             = [&] {
        return solve(mesh, problem, Method::mixed, tight<3>()).boundary_fluxes.at(1);
      };
      const double plain = flow();
      for (const double multiplier : {1.001, 1.1, 2., 20.})
        {
          problem.barriers = [=](const CellAccessor<3> &cell, const unsigned int f) {
            const Tensor<1, 3> area = cell.mesh().face_area_vector(cell.face_index(f));
            return Barrier{0, std::abs(area[0]) > 0.9 * area.norm() ? multiplier : 1};
          };
          const double ratio = flow() / plain;
          BOOST_TEST(ratio > 1);
          BOOST_TEST(ratio < multiplier);
        }
    }
}

BOOST_AUTO_TEST_CASE(other_methods_and_bad_barriers_are_refused)
{
  const Mesh<3> mesh    = field();
  Problem<3>    problem = drop_along(0);
  problem.barriers      = across({200}, {0, 0.5});
  for (const Method method : {Method::nodal, Method::fe, Method::rt})
    BOOST_CHECK_EXCEPTION(
      solve(mesh, problem, method), ExcNotApplicable, says("use the mixed method"));
  problem.barriers = across({}, {0, 0.5});
  BOOST_CHECK_CLOSE_FRACTION(
    solve(mesh, problem, Method::nodal).boundary_fluxes.at(1), open_flow, 1e-6);
  problem.barriers = across({200}, {-1, 1});
  BOOST_CHECK_EXCEPTION(solve(mesh, problem, Method::mixed), ExcInput, says("resistance -1"));
  problem.barriers = [](const CellAccessor<3> &cell, unsigned int) {
    return Barrier{cell.centroid()[0], 1};
  };
  BOOST_CHECK_EXCEPTION(solve(mesh, problem, Method::mixed), ExcInput, says("different barriers"));
}

BOOST_AUTO_TEST_CASE(a_sealed_compartment_is_cut_off_and_reported)
{
  const Mesh<3> mesh    = field(true);
  Problem<3>    problem = drop_along(0);
  problem.barriers      = across({200, 400}, Barrier::seal());
  problem.source        = 1e-12;
  Solver<3>    solver(mesh, problem, Method::mixed);
  Solution<3>  solution = solver.solve();
  const double third    = 1e-12 * 200 * 1800;
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(0), third, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(solution.exclusions.ignored_flow, third, 1e-9);
  BOOST_TEST(solution.exclusions.n_cut_off_cells == 72U);
  BOOST_TEST(solution.exclusions.n_cut_off_pieces == 1U);
  BOOST_TEST(value_range(mesh, solution)[0] > low);
  for (Index c = 0; c < mesh.n_cells(); ++c)
    BOOST_TEST(solution.is_active(c) == (std::abs(mesh.centroid(c)[0] - 300) > 100));
  BOOST_CHECK_EXCEPTION(point_values(mesh, solution, {{300, 100, 3}}), ExcInput, says("cut off"));

  // A condition on a long side reaches it.
  solver.set_boundary_condition(2, BoundaryCondition<3>::dirichlet(low));
  solution = solver.solve(solution);
  BOOST_TEST(solution.statuses.empty());
  double outflow = 0;
  for (const auto &[id, flow] : solution.boundary_fluxes)
    outflow += flow;
  BOOST_CHECK_CLOSE_FRACTION(outflow, 3 * third, 1e-5);
}

BOOST_AUTO_TEST_CASE(cells_without_k_are_inactive)
{
  // Three of six layers are shale, but for one cell of sand that nothing reaches.
  Problem<3> problem = drop_along(0);
  problem.diffusion  = with_zeros([](const int i, const int j, const int k) {
    return k >= 1 && k <= 3 && !(i == 2 && j == 3 && k == 2);
  });
  for (const Method method : mimetic_methods)
    {
      const Mesh<3>     mesh     = field();
      const Solution<3> solution = solve(mesh, problem, method);
      BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), open_flow / 2, 1e-7);
      BOOST_TEST(solution.exclusions.n_inactive_cells == 107U);
      BOOST_TEST(solution.exclusions.n_cut_off_cells == 1U);
      BOOST_TEST(value_range(mesh, solution)[0] >= low * (1 - 1e-9));
      const ErrorEstimate estimate = estimate_error(mesh, problem, method, solution);
      BOOST_TEST(estimate.is_guaranteed());
      BOOST_TEST(estimate.bound < 1e-6 * std::sqrt(open_flow * (high - low)));

      // A given flux enters the sand alone, and with no value anywhere u has zero mean.
      Problem<3> closed          = problem;
      closed.boundary_conditions = {{0, BoundaryCondition<3>::neumann(-1e-9)},
                                    {1, BoundaryCondition<3>::neumann(1e-9)}};
      const Solution<3> floating = solve(mesh, closed, method);
      BOOST_CHECK_CLOSE_FRACTION(floating.boundary_fluxes.at(1), 900e-9, 1e-9);
      BOOST_CHECK_CLOSE_FRACTION(
        point_values(mesh, floating, {{50, 25, 0.5}})[0], 250e-9 / K, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_zero_along_one_axis_seals_it)
{
  for (const Method method : mimetic_methods)
    for (const unsigned int axis : {0, 2})
      {
        Problem<3> problem = drop_along(axis);
        problem.diffusion  = SymmetricTensor<2, 3>({K, K, 0, 0, 0, 0});
        const double flow =
          solve(field(axis == 0), problem, method).boundary_fluxes.at(2 * axis + 1);
        BOOST_CHECK_CLOSE_FRACTION(flow, axis == 0 ? open_flow : 0, 1e-6);
      }
}

BOOST_AUTO_TEST_CASE(advection_into_a_zero_is_refused)
{
  Problem<3> problem = drop_along(0);
  problem.diffusion  = with_zeros([](const int i, int, int) { return i == 3; });
  problem.advection  = Tensor<1, 3>({1e-15, 0, 0});
  BOOST_CHECK_EXCEPTION(
    solve(field(), problem, Method::nodal), ExcInput, says("Give it a small K"));
}

BOOST_AUTO_TEST_CASE(the_nodal_method_does_not_leak_through_a_diagonal_seal)
{
  const Mesh<3> mesh    = field();
  Problem<3>    problem = drop_along(0);
  problem.diffusion     = with_zeros([](const int i, const int j, int) { return i == 2 + j % 2; });
  const Solution<3> solution = solve(mesh, problem, Method::mixed);
  BOOST_TEST(solution.boundary_fluxes.at(1) == 0.);
  BOOST_CHECK_EXCEPTION(
    solve(mesh, problem, Method::nodal), ExcNotApplicable, says("Use the mixed method"));
  BOOST_TEST(!estimate_error(mesh, problem, Method::mixed, solution).is_guaranteed());

  // A dead end at the inlet that touches the rest along one edge leaks little, but the report says
  // so.
  problem.diffusion       = with_zeros([](const int i, const int j, const int k) {
    return i + j + k == 1 || (i + j + k == 2 && k > 0);
  });
  const Solution<3> nodal = solve(mesh, problem, Method::nodal);
  BOOST_TEST(!nodal.has_trusted_flows());
  BOOST_TEST(nodal.flow_uncertainty < 0.1);
}

BOOST_AUTO_TEST_CASE(agglomerates_are_split_at_barriers)
{
  const auto         fine = std::make_shared<const Mesh<3>>(field());
  std::vector<Index> labels;
  for (const auto &cell : fine->active_cell_iterators())
    labels.push_back(Index(cell.centroid()[0] / 300) + 2 * Index(cell.centroid()[1] / 150));
  const Mesh<3> coarse(fine, labels);
  Problem<3>    problem = drop_along(0);
  BOOST_TEST(!labels_apart_at_barriers(coarse, problem));
  problem.barriers = across({200}, {0, 0.1});
  Settings<3> with_mean;
  with_mean.agglomerate_rock = AgglomerateRock::mean;
  BOOST_CHECK_EXCEPTION(
    solve(coarse, problem, Method::mixed, with_mean), ExcInput, says("within an agglomerate"));

  const Mesh<3>     split(fine, labels_apart_at_barriers(coarse, problem).value());
  const Solution<3> solution = solve(split, problem, Method::mixed);
  BOOST_TEST(split.n_global_cells() < 30U);
  BOOST_CHECK_CLOSE_FRACTION(solution.boundary_fluxes.at(1), open_flow * 600 / 1500, 1e-6);
  const ErrorEstimate estimate = estimate_error(split, problem, Method::mixed, solution);
  BOOST_TEST(says("barriers")(ExcInput(internal::join(estimate.caveats))));
  BOOST_TEST(estimate.bound < 1e-5 * std::sqrt(open_flow * (high - low)));
}

BOOST_AUTO_TEST_SUITE_END()
