#include <filesystem>

#include "support/session.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(upscale_command, Session)

BOOST_AUTO_TEST_CASE(a_stepped_deck_is_clipped_and_joined_on_any_ranks)
{
  // Two columns of rock in series, which lie half a layer apart.
  folder.write("a.grdecl",
               "DIMENS\n2 1 2 /\nDX\n4*10 /\nDY\n4*10 /\nDZ\n4*1 /\nTOPS\n1000 1000.5 "
               "/\nPERMX\n100 400 100 400 /\n");
  for (const char *launcher : {"", "mpirun -np 3"})
    {
      const auto result = report("upscale --mesh a.grdecl --conditions periodic", launcher);
      BOOST_TEST(holds("out", "clipped to the depths from 1000.5 to 1002"));
      BOOST_TEST(result["guaranteed"] == true);
      for (const char *key :
           {"/tensor/0/0", "/lower/0", "/upper/0", "/harmonic_mean/0", "/principal_values/2"})
        BOOST_CHECK_CLOSE_FRACTION(number(result, key), 160, 1e-8);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/tensor/2/2"), 250, 1e-8);
    }
  const auto fast = report("upscale --mesh a.grdecl --no-bounds");
  BOOST_CHECK_CLOSE_FRACTION(number(fast, "/effective/1"), 250, 1e-8);
  BOOST_TEST(!fast.contains("lower"));
  expect_failure("upscale --mesh a.grdecl --no-bounds --bracket 0.1", 2, "needs the bounds");
  expect_failure("upscale --mesh a.grdecl --blocks 2,1,1", 2, "FILE.grdecl");
  expect_failure(
    "upscale --mesh a.grdecl --blocks 2,0,1 --output b.grdecl", 2, "at least one cell");
}

BOOST_AUTO_TEST_CASE(a_coarse_deck_keeps_the_means_of_layers)
{
  const std::string box = "upscale --generate box:4,2,4:400,200,8 --diffusion 'z<2 ? 1e-15 : "
                          "1e-13' --output coarse.grdecl ";
  for (const auto &[options, launcher] :
       {std::pair("--blocks 2,2,2", ""), {"--blocks 3,1,4 --conditions periodic", "mpirun -np 3"}})
    {
      report(box + options, launcher);
      const auto coarse = report("upscale --mesh coarse.grdecl --no-bounds");
      BOOST_TEST(number(coarse, "/cells") == 4);
      BOOST_CHECK_CLOSE_FRACTION(number(coarse, "/effective/0"), 0.25e-15 + 0.75e-13, 1e-8);
      BOOST_CHECK_CLOSE_FRACTION(number(coarse, "/effective/2"), 1 / (0.25e15 + 0.75e13), 1e-8);
    }
  const auto agglomerates = report(box + "--agglomerate rtree:1");
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("upscale --mesh coarse.grdecl --no-bounds"), "/effective/2"),
    number(agglomerates, "/agglomerates/0/kzz"),
    1e-8);
}

BOOST_AUTO_TEST_CASE(solve_joins_the_sides_that_it_is_told_to)
{
  const std::string layers = "solve --generate checkerboard:4,4 --diffusion 'x<0.25 ? 1 : 3' ";
  for (const char *launcher : {"", "mpirun -np 3"})
    BOOST_CHECK_CLOSE_FRACTION(
      number(report(layers + "--periodic x --mean-gradient 1,0", launcher), "/energy"), 2, 1e-8);
  expect_failure(layers + "--periodic z", 2, "letters xy");
  expect_failure(layers + "--periodic x --method fe", 2, "nodal and the mixed");
}

BOOST_AUTO_TEST_CASE(cyclic_patches_are_joined_unless_they_get_a_condition)
{
  std::filesystem::create_directories(folder / "constant/polyMesh");
  const auto part = [&](const std::string &name, const std::string &text) {
    folder.write("constant/polyMesh/" + name, "FoamFile { format ascii; class list; }\n" + text);
  };
  part("points", "8((0 0 0)(2 0 0)(2 1 0)(0 1 0)(0 0 1)(2 0 1)(2 1 1)(0 1 1))");
  part("faces", "6(4(0 4 7 3)4(1 2 6 5)4(0 1 5 4)4(3 7 6 2)4(0 3 2 1)4(4 5 6 7))");
  part("owner", "6(0 0 0 0 0 0)");
  part("neighbour", "0()");
  part("boundary",
       "3(in { type cyclic; neighbourPatch out; nFaces 1; startFace 0; }\n"
       "out { type cyclicAMI; neighbourPatch in; nFaces 1; startFace 1; }\n"
       "walls { type wall; nFaces 4; startFace 2; })");
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --mesh . --mean-gradient 3,0,0"), "/energy"), 18, 1e-10);
  BOOST_TEST(holds("out", "in and out are joined"));
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --mesh . --dirichlet in=1 --dirichlet out=0"), "/boundary_flux/1"),
    0.5,
    1e-10);
}

BOOST_AUTO_TEST_SUITE_END()
