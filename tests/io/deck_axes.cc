#include <mfdeal/io/coarse_deck.h>

#include "support/decks.h"
#include "support/grids.h"

// Decks whose I, J and K are not x, y and z.
using namespace Testing;

namespace
{
  /// The cells of @p grid with each point moved to map(point), which keeps the pillars straight.
  template <typename Map>
  CornerPointGrid
  mapped(CornerPointGrid grid, const Map &map)
  {
    for (Index c = 0; c < grid.n_cells(); ++c)
      for (unsigned int corner = 0; corner < 8; ++corner)
        {
          double         &depth = grid.depths[grid.depth_index(c, corner)];
          const Point<3> &top   = grid.pillars[grid.pillar_index(c, corner)][0];
          depth                 = map(Point<3>(top[0], top[1], depth))[2];
        }
    for (auto &pillar : grid.pillars)
      pillar = {map(pillar[0]), map(pillar[1])};
    return grid;
  }

  /// A box of 400 by 150 by 6 m in map coordinates, sheared by @p lean, then tilted by @p dip and
  /// turned by @p strike.
  CornerPointGrid
  slab(const double strike, const double dip, const double lean = 0)
  {
    return mapped(make_grid({4, 3, 3}, level), [=](const Point<3> &p) {
      const double a = 100 * p[0] + 2 * lean * p[2], b = 50 * p[1], c = 2 * p[2],
                   along = std::cos(dip) * a - std::sin(dip) * c;
      return Point<3>(4.5e5 + std::cos(strike) * along - std::sin(strike) * b,
                      6e6 + std::sin(strike) * along + std::cos(strike) * b,
                      2000 + std::sin(dip) * a + std::cos(dip) * c);
    });
  }

  std::string
  deck_of(const CornerPointGrid &grid, const std::array<double, 3> &K)
  {
    GridModel model{grid};
    for (unsigned int d = 0; d < 3; ++d)
      model.arrays[internal::concatenate("PERM", "XYZ"[d])].assign(grid.n_cells(), K[d]);
    std::ostringstream text;
    write_grdecl(model, text);
    return text.str();
  }

  constexpr std::array<double, 3> bedded = {1e-13, 4e-14, 1e-15};
} // namespace

BOOST_FIXTURE_TEST_SUITE(deck_axes, Decks)

BOOST_AUTO_TEST_CASE(a_turned_and_tilted_box_carries_the_flows_of_a_level_one)
{
  const std::array<double, 3> shapes = {150 * 6 / 400., 400 * 6 / 150., 400 * 150 / 6.};
  for (const auto &[strike, dip] : {std::pair(1.2, 0.), {0, 0.1}, {2.5, -0.3}})
    for (unsigned int d = 0; d < 3; ++d)
      BOOST_CHECK_CLOSE_FRACTION(
        flow(deck_of(slab(strike, dip), bedded), d), bedded[d] * shapes[d], 1e-6);

  folder.write("a.grdecl", deck_of(slab(std::acos(0.), 0), bedded));
  const std::string solve = "solve --mesh a.grdecl --dirichlet 0=1 --dirichlet 1=0";
  BOOST_CHECK_CLOSE_FRACTION(
    number(report(solve, "mpirun -np 3"), "/boundary_flux/1"), bedded[0] * shapes[0], 1e-7);
  BOOST_TEST(holds("out", "turns K in 36 cells"));
  BOOST_CHECK_CLOSE_FRACTION(
    number(report(solve + " --deck-axes xyz"), "/boundary_flux/1"), bedded[1] * shapes[0], 1e-7);
  BOOST_TEST(!holds("out", "turns K"));
}

BOOST_AUTO_TEST_CASE(a_zero_across_dipping_beds_stops_the_flow_and_leaves_the_wells_alone)
{
  const std::array<double, 3> K = {1e-13, 1e-13, 0};
  BOOST_TEST(flow(deck_of(slab(0.5, 0.2), K), 2) == 0);
  BOOST_CHECK_CLOSE_FRACTION(flow(deck_of(slab(0.5, 0.2), K), 0), 1e-13 * 150 * 6 / 400, 1e-6);
  const auto rate = [&](const double dip, const Method method) {
    MeshFile      file = read_mesh_file(folder.write("a.grdecl", deck_of(slab(0, dip), K)));
    const Mesh<3> mesh(file.take_cells<3>());
    Problem<3>    problem       = reservoir_problem(file);
    problem.boundary_conditions = {{0, BoundaryCondition<3>::dirichlet(1e7)}};
    const Tensor<1, 3> half     = 0.5 * (mesh.centroid(18) - mesh.centroid(6));
    problem.wells["P"]          = {
               mesh.centroid(6) - half, mesh.centroid(30) + half, 0.1, WellControl::u(0.9e7)};
    return solve(mesh, problem, method).wells.at("P").rate;
  };
  for (const Method method : mimetic_methods)
    BOOST_CHECK_CLOSE_FRACTION(rate(0.2, method), rate(0, method), 0.01);
}

BOOST_AUTO_TEST_CASE(uneven_cells_are_sealed_by_a_zero_and_warned_of_at_a_tiny_permz)
{
  const CornerPointGrid grid = make_grid(
    {3, 3, 3}, [](const Index i, const Index j, const Index k, const unsigned int corner) {
      return level(i, j, k, corner) * (1 + 0.1 * ((i + corner % 2) * (j + corner / 2 % 2) % 2));
    });
  BOOST_TEST(flow(deck_of(grid, {1, 1, 0}), 2) == 0);
  BOOST_TEST(notes(read(deck_of(grid, {1, 1, 1e-7})), "too uneven"));
  BOOST_TEST(!notes(read(deck_of(grid, {1, 1, 0.1})), "too uneven"));
  BOOST_TEST(!notes(read(deck_of(slab(1, 0.2), {1, 1, 1e-7})), "too uneven"));
}

BOOST_AUTO_TEST_CASE(uniform_rock_upscales_to_itself_in_any_shape)
{
  const CornerPointGrid fan = mapped(make_grid({4, 3, 3}, level), [](const Point<3> &p) {
    return Point<3>(10 * p[0] * (1 + 0.2 * p[2]), 10 * p[1], 2000 + 3 * p[2]);
  });
  for (const auto &[grid, is_periodic] : {std::pair(slab(0, 0, 1), true),
                                          {slab(0, 0.1, 0.1), true},
                                          {slab(2.2, 0.3, -0.7), true},
                                          {fan, false}})
    for (const Conditions conditions :
         {Conditions::fixed, Conditions::linear, Conditions::periodic})
      if (is_periodic || conditions != Conditions::periodic)
        {
          CornerPointGrid clipped = grid;
          BOOST_TEST(!clip_to_slab(clipped));
          const auto result = upscale(Mesh<3>(to_cell_list(grid).cells),
                                      UpscalingTask<3>{1e-13, {}, conditions, sample_shape(grid)});
          BOOST_TEST(result.caveats.empty());
          for (unsigned int d = 0; d < 3; ++d)
            {
              BOOST_CHECK_CLOSE_FRACTION(result.tensor[d][d], 1e-13, 1e-6);
              BOOST_CHECK_CLOSE_FRACTION(result.effective[d], 1e-13, 1e-6);
              BOOST_TEST((result.lower[d] <= 1.000001e-13 && 0.999999e-13 <= result.upper[d]));
            }
        }
}

BOOST_AUTO_TEST_CASE(layers_and_holes_count_in_a_leaning_sample)
{
  const std::string deck = deck_of(slab(0, 0.1, 1), {1, 1, 1});
  folder.write("a.grdecl",
               deck + "PERMX\n12*10 12*100 12*40 /\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\n");
  for (const char *launcher : {"", "mpirun -np 3"})
    {
      const auto result = report("upscale --mesh a.grdecl", launcher);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/mixed/0"), 50, 0.005);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/mixed/1"), 50, 1e-6);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/mixed/2"), 3 / 0.135, 0.02);
    }
  folder.write("a.grdecl", deck + "ACTNUM\n12*1 12*0 12*1 /\n");
  for (const char *launcher : {"", "mpirun -np 3"})
    BOOST_CHECK_CLOSE_FRACTION(
      number(report("upscale --mesh a.grdecl", launcher), "/mixed/0"), 2. / 3, 0.005);
}

BOOST_AUTO_TEST_CASE(an_uneven_dipping_sample_is_clipped_along_its_dip)
{
  CornerPointGrid grid = slab(0, 0.2, 0.3);
  grid.depths[grid.depth_index(0, 0)] += 0.5;
  BOOST_TEST(clip_to_slab(grid).has_value());
  BOOST_CHECK_CLOSE_FRACTION(sample_shape(grid).volume, 400 * 150 * 5.5, 0.03);
  BOOST_TEST(!clip_to_slab(grid));
}

BOOST_AUTO_TEST_CASE(blocks_keep_the_rock_along_their_own_axes)
{
  folder.write("a.grdecl", deck_of(slab(1.2, 0.2, 0.5), bedded));
  for (const char *options : {"--blocks 2,3,2",
                              "--blocks 2,3,3 --conditions linear",
                              "--blocks 4,2,3 --conditions periodic",
                              "--blocks 1,1,1"})
    {
      BOOST_TEST_INFO_SCOPE(options);
      report(std::string("upscale --mesh a.grdecl --output b.grdecl ") + options);
      const MeshFile coarse = read(text("b.grdecl"));
      for (unsigned int d = 0; d < 3; ++d)
        for (const double value : coarse.array(internal::concatenate("PERM", "XYZ"[d])).values)
          BOOST_CHECK_CLOSE_FRACTION(value, bedded[d], 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(a_block_that_pinches_out_keeps_its_rock_and_its_pores)
{
  const CornerPointGrid wedge = make_grid(
    {3, 1, 2}, [](const Index i, const Index j, const Index k, const unsigned int corner) {
      return 0.01 * level(i, j, k, corner) * (3 - i - corner % 2);
    });
  folder.write(
    "a.grdecl",
    deck_of(wedge, {1, 1, 10}) +
      "PERMX\n3*100 3*300 /\nPORO\n6*0.2 /\nMULTPV\n3*1 3*9 /\nEDIT\nMULTIPLY\nPORV 2 3 3 /\n/\n");
  for (const char *conditions : {"fixed", "linear"})
    {
      report(std::string("upscale --mesh a.grdecl --blocks 1,1,2 --output b.grdecl --conditions ") +
               conditions,
             "mpirun -np 3");
      BOOST_TEST(holds("out", "1 blocks pinch out"));
      const MeshFile coarse = read(text("b.grdecl"));
      BOOST_CHECK_CLOSE_FRACTION(coarse.array("PERMX").values[2], 200, 1e-3);
      BOOST_CHECK_CLOSE_FRACTION(coarse.array("PERMZ").values[2], 10, 0.02);
      BOOST_TEST(distance(coarse.array("PORO").values, {0.2, 0.2, 0.2}) < 1e-9);
      BOOST_TEST(distance(coarse.array("MULTPV").values, {5, 5, 10}) < 1e-9);
    }
}

BOOST_AUTO_TEST_SUITE_END()
