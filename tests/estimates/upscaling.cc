#include <mfdeal/grid/periodicity.h>
#include <mfdeal/io/coarse_deck.h>

#include "estimates/upscaling/energy_bounds.h"
#include "grid/simplices.h"
#include "support/grids.h"

// These run on one rank and on three.
using namespace Testing;

namespace
{
  constexpr std::array<Conditions, 3> all_conditions = {
    Conditions::fixed, Conditions::linear, Conditions::periodic};

  /// The mesh of @p cells on all ranks, with opposite sides that match.
  template <int dim>
  Mesh<dim>
  sample_of(CellList<dim> cells)
  {
    for (unsigned int d = 0; d < dim; ++d)
      make_periodic(cells, box_period(cells, d));
    cells.periods.clear();
    return spread_out(Mesh<dim>(std::move(cells)));
  }

  template <int dim>
  UpscalingTask<dim>
  task_for(const TensorCoefficient<dim> &K, const Conditions conditions = Conditions::fixed)
  {
    UpscalingTask<dim> task;
    task.diffusion  = K;
    task.conditions = conditions;
    return task;
  }

  /// Values over a factor of 400, as their @p power.
  std::vector<double>
  rough_rock(const std::size_t n, const double power = 1, const double unit = 1)
  {
    std::mt19937        generator(5);
    std::vector<double> K(n);
    for (double &k : K)
      k = unit * std::exp(power * std::uniform_real_distribution(-3., 3.)(generator));
    return K;
  }

  double
  four_squares(const Point<2> &p)
  {
    return (p[0] < 0.5) == (p[1] < 0.5) ? 1 : 9;
  }

  template <int dim>
  void
  check_exact(const EffectiveDiffusion<dim> &result, const Tensor<2, dim> &expected)
  {
    BOOST_TEST(result.caveats.empty(), internal::join(result.caveats));
    BOOST_TEST((result.tensor - expected).norm() <= 1e-7 * expected.norm());
    for (unsigned int d = 0; d < dim; ++d)
      {
        BOOST_TEST(result.lower[d] <= expected[d][d] * (1 + 1e-9));
        BOOST_TEST(result.upper[d] >= expected[d][d] * (1 - 1e-9));
        BOOST_TEST(result.upper[d] - result.lower[d] <=
                   1e-5 * expected[d][d] + 1e-15 * expected.norm());
      }
  }
} // namespace

BOOST_AUTO_TEST_SUITE(upscaling)

BOOST_AUTO_TEST_CASE_TEMPLATE(uniform_rock_keeps_its_tensor, Dimension, Dimensions)
{
  constexpr int dim = Dimension::value;
  std::mt19937  generator(1);
  for (const std::string &family : families())
    {
      BOOST_TEST_INFO_SCOPE(family);
      const Mesh<dim> mesh = sample_of(make_cells<dim>(family, 4, family == "box" ? 0.25 : 0));
      const SymmetricTensor<2, dim> K = 1e-13 * random_tensor<dim>(generator);
      for (const Conditions conditions : {Conditions::linear, Conditions::periodic})
        check_exact<dim>(upscale(mesh, task_for<dim>(K, conditions)), K);
    }
}

BOOST_AUTO_TEST_CASE(periodic_layers_of_full_tensors_follow_the_laminate_formula)
{
  std::mt19937                               generator(4);
  const std::array<SymmetricTensor<2, 3>, 2> K = {random_tensor<3>(generator),
                                                  50 * random_tensor<3>(generator)};
  // The normal flux and the tangential gradient are the same in both layers.
  double       resistance = 0;
  Tensor<1, 3> slant;
  Tensor<2, 3> along;
  for (const auto &[share, k] :
       {std::pair(0.25, Tensor<2, 3>(K[0])), std::pair(0.75, Tensor<2, 3>(K[1]))})
    {
      resistance += share / k[2][2];
      slant += share / k[2][2] * k[2];
      along += share * (k - dealii::outer_product(k[2], k[2]) / k[2][2]);
    }
  check_exact(
    upscale(sample_of(make_cells<3>("checkerboard", 4)),
            task_for<3>([&](const Point<3> &p) { return K[p[2] > 0.25]; }, Conditions::periodic)),
    along + dealii::outer_product(slant, slant) / resistance);
}

BOOST_AUTO_TEST_CASE(the_bounds_respect_kellers_duality)
{
  // In 2D, K along x for k is 1 over K along y for 1 / k.
  for (const std::string &family : families())
    {
      BOOST_TEST_INFO_SCOPE(family);
      const Mesh<2> mesh = spread_out(Mesh<2>(make_cells<2>(family, 4, family == "box" ? 0.3 : 0)));
      const auto    bounds = [&](const double power) {
        UpscalingTask<2> task =
          task_for(TensorCoefficient<2>::by_cell(rough_rock(mesh.n_global_cells(), power)));
        task.bracket = 0.3;
        return upscale(mesh, task);
      };
      const auto direct = bounds(1), dual = bounds(-1);
      BOOST_TEST(direct.caveats.empty());
      BOOST_TEST(direct.shortfall.empty());
      BOOST_TEST(direct.lower[0] * dual.lower[1] < 1);
      BOOST_TEST(direct.upper[0] * dual.upper[1] > 1);
    }
}

BOOST_AUTO_TEST_CASE(the_bounds_on_warped_and_pinched_cells_are_those_of_subspaces)
{
  // P1 and RT0 on the same simplices minimize over more functions, so their bounds lie between.
  for (const Conditions conditions : all_conditions)
    {
      BOOST_TEST_INFO_SCOPE(int(conditions));
      const Mesh<3> mesh = sample_of(to_cell_list(bedded_box(2)).cells);
      const auto    task = task_for(
        TensorCoefficient<3>::by_cell(rough_rock(mesh.n_global_cells(), 1, 1e-13)), conditions);
      internal::Sample<3>             sample = internal::make_sample(mesh, task);
      const internal::EnergyBounds<3> cells(sample, task, {true, true, true});
      BOOST_REQUIRE_MESSAGE(cells.caveats.empty(), internal::join(cells.caveats));

      auto [list, parents] = internal::split_into_simplices(sample.mesh);
      const auto K         = std::exchange(sample.diffusion, {});
      for (const Index parent : parents)
        sample.diffusion.push_back(K[parent]);
      sample.mesh = Mesh<3>(std::move(list), MPI_COMM_WORLD);
      const internal::EnergyBounds<3> simplices(sample, task, {true, true, true});
      for (unsigned int d = 0; d < 3; ++d)
        {
          BOOST_TEST(cells.lower[d] <= simplices.lower[d] * (1 + 1e-6));
          BOOST_TEST(simplices.lower[d] < simplices.upper[d]);
          BOOST_TEST(simplices.upper[d] <= cells.upper[d] * (1 + 1e-6));
          BOOST_TEST(cells.lower[d] > 0.5 * simplices.lower[d]);
        }
    }
}

BOOST_AUTO_TEST_CASE(refinement_closes_in_on_a_checkerboard)
{
  const Mesh<2> mesh = sample_of(make_cells<2>("box", 8));
  for (const Conditions conditions : {Conditions::fixed, Conditions::periodic})
    {
      UpscalingTask<2> task = task_for<2>(four_squares, conditions);
      task.bracket          = 0.01;
      const auto reached    = upscale(mesh, task);
      BOOST_TEST(reached.shortfall.empty());
      BOOST_TEST(reached.upper[0] <= 1.01 * reached.lower[0]);
      BOOST_TEST(reached.n_simplices < 20'000U);

      task.max_simplices = 500;
      const auto limited = upscale(mesh, task);
      BOOST_TEST(limited.shortfall.find("limit of 500") != std::string::npos);
      BOOST_TEST(limited.n_simplices <= 500U);
      for (const auto &result : {reached, limited})
        BOOST_TEST((result.lower[1] < 3 && 3 < result.upper[1]));
    }
}

BOOST_AUTO_TEST_CASE(the_bounds_hold_when_the_solver_stops_early)
{
  UpscalingTask<2> task      = task_for<2>(four_squares);
  const Mesh<2>    mesh      = sample_of(make_cells<2>("box", 64));
  const auto       converged = upscale(mesh, task);
  task.solver.tolerance      = 0.5;
  const auto early           = upscale(mesh, task);
  BOOST_TEST(early.lower[0] < converged.lower[0]);
  BOOST_TEST(early.upper[0] > converged.upper[0]);
  BOOST_TEST((converged.lower[0] < 3 && 3 < converged.upper[0]));
}

BOOST_AUTO_TEST_CASE(zeros_and_missing_cells_count_as_tight_rock)
{
  const Mesh<2> mesh = sample_of(make_cells<2>("box", 4));
  for (const Conditions conditions : {Conditions::fixed, Conditions::periodic})
    for (const double start : {0., 0.25})
      check_exact<2>(
        upscale(mesh,
                task_for<2>(
                  [=](const Point<2> &p) { return p[1] > start && p[1] < start + 0.25 ? 0. : 4.; },
                  conditions)),
        Tensor<2, 2>({{3, 0}, {0, 0}}));

  CornerPointGrid grid = make_grid({3, 2, 3}, level);
  for (Index c = 0; c < grid.n_cells(); ++c)
    grid.is_active.push_back(grid.position(c)[0] != 1 || grid.position(c)[2] == 0);
  UpscalingTask<3> task = task_for<3>(9.);
  task.shape            = sample_shape(grid);
  const auto result     = upscale(spread_out(Mesh<3>(to_cell_list(grid).cells)), task);
  BOOST_CHECK_CLOSE_FRACTION(result.tensor[1][1], 7, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.arithmetic_mean[0], 7, 1e-12);
  BOOST_TEST(result.harmonic_mean[0] == 0);
}

BOOST_AUTO_TEST_CASE(a_turned_deck_is_measured_across_its_own_sides)
{
  for (const double angle : {0.4, 1.3})
    {
      CornerPointGrid grid = make_grid({4, 2, 2}, level);
      for (auto &pillar : grid.pillars)
        for (Point<3> &p : pillar)
          p = {std::cos(angle) * p[0] - std::sin(angle) * p[1],
               std::sin(angle) * p[0] + std::cos(angle) * p[1],
               p[2]};
      std::vector<double> K(grid.n_cells());
      for (Index c = 0; c < K.size(); ++c)
        K[c] = grid.position(c)[0] < 2 ? 1 : 3;
      UpscalingTask<3> task = task_for(TensorCoefficient<3>::by_cell(K));
      task.shape            = sample_shape(grid);
      const Mesh<3> mesh    = spread_out(Mesh<3>(to_cell_list(grid).cells));
      check_exact(
        upscale(mesh, task),
        Tensor<2, 3>({{angle < 0.7 ? 1.5 : 2, 0, 0}, {0, angle < 0.7 ? 2 : 1.5, 0}, {0, 0, 2}}));
      task.conditions = Conditions::periodic;
      const Tensor<1, 3> across({std::cos(angle), std::sin(angle), 0});
      check_exact(upscale(mesh, task),
                  Tensor<2, 3>(2 * dealii::unit_symmetric_tensor<3>()) -
                    0.5 * dealii::outer_product(across, across));
    }
}

BOOST_AUTO_TEST_CASE(clipping_leaves_the_slab_that_all_columns_share)
{
  const auto stepped = [](const double drop) {
    return make_grid({2, 1, 2},
                     [=](const Index i, const Index j, const Index k, const unsigned int corner) {
                       return level(i, j, k, corner) + drop * i;
                     });
  };
  CornerPointGrid grid = stepped(0.5);
  BOOST_TEST((clip_to_slab(grid) == std::array{0.5, 2.}));
  BOOST_CHECK_CLOSE_FRACTION(sample_shape(grid).volume, 3, 1e-14);
  BOOST_TEST(!clip_to_slab(grid));
  grid = stepped(2.5);
  BOOST_CHECK_EXCEPTION(clip_to_slab(grid), ExcInput, says("leaves nothing"));
}

BOOST_AUTO_TEST_CASE(blocks_keep_the_flow_the_pore_volume_and_the_barriers)
{
  // K varies along i only, and a sheet lies within the first block and one between the two.
  GridModel        fine{make_grid({5, 2, 2}, level),
                 {{"PORO", std::vector(20, 0.2)}, {"NTG", std::vector(20, 0.5)}},
                 "METRES"};
  UpscalingTask<3> task = task_for<3>([](const Point<3> &p) { return p[0] < 1 ? 1. : 4.; });
  task.barriers         = [](const CellAccessor<3> &cell, const unsigned int f) {
    const double x = cell.mesh().face_centroid(cell.face_index(f))[0];
    return std::abs(x - 2) < 0.1 ? Barrier{2, 1} :
                   std::abs(x - 3) < 0.1 ? Barrier{0, 0.2} :
                                           Barrier();
  };
  const Folder       folder;
  std::ostringstream text;
  write_grdecl(upscale_blocks(fine, {3, 2, 2}, task, MPI_COMM_WORLD), text);
  MeshFile      file = read_mesh_file(folder.write("coarse.grdecl", text.str()));
  const Mesh<3> mesh(file.take_cells<3>());
  BOOST_REQUIRE(mesh.n_cells() == 2U);
  BOOST_TEST(file.reservoir->length_unit == "METRES");
  BOOST_TEST(distance(file.array("PERMX").values, {3 / 3.5, 4}) < 1e-9);
  BOOST_TEST(distance(file.array("PERMY").values, {3, 4}) < 1e-9);
  BOOST_TEST(distance(file.array("PORO").values, {0.1, 0.1}) < 1e-14);

  Problem<3> problem          = reservoir_problem(file);
  problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1.)},
                                 {1, BoundaryCondition<3>::dirichlet(0.)}};
  const double resistance     = 1 + 4 * 0.25 + 2 + 4 * 0.25;
  BOOST_CHECK_CLOSE_FRACTION(
    solve(mesh, problem, Method::mixed).boundary_fluxes.at(1), 4 / resistance, 1e-9);
  const auto whole = upscale(spread_out(Mesh<3>(to_cell_list(fine.grid).cells)), task);
  BOOST_CHECK_CLOSE_FRACTION(whole.effective[0], 5 / resistance, 1e-9);
  BOOST_TEST(!whole.has_bounds);
}

BOOST_AUTO_TEST_SUITE_END()
