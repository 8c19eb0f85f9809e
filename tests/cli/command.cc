#include <filesystem>

#include "io/text.h"
#include "support/samples.h"
#include "support/session.h"
#include "support/support.h"

using namespace Testing;
using internal::read_text;

BOOST_FIXTURE_TEST_SUITE(command, Session)

BOOST_AUTO_TEST_CASE(the_command_line_wins_over_the_parameter_file)
{
  folder.write("p.prm",
               "\xef\xbb\xbfset Generate = box:4,2,2:2,1,1\r\nset diffusion-file = k.csv\r\nset "
               "dirichlet = 0=1; 1=0\r\nset method = fe\r\n");
  std::string table;
  for (unsigned int c = 0; c < 16; ++c)
    table += c % 4 < 2 ? "1\n" : "3\n";
  folder.write("k.csv", table);
  const auto result = report("solve p.prm --method mixed --probe 1,0.3,0.3 --output u.vtk");
  BOOST_TEST(result["method"] == "mixed");
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 0.75, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/probes/0/u"), 0.25, 1e-9);
  BOOST_TEST(holds("u.vtk", "flux_x"));
  for (const char *key : {"/cells",
                          "/volume",
                          "/unknowns",
                          "/matrix_entries",
                          "/iterations",
                          "/seconds/mesh",
                          "/seconds/setup",
                          "/seconds/assembly",
                          "/seconds/solve",
                          "/seconds/total",
                          "/peak_memory_mb"})
    BOOST_TEST(number(result, key) > 0, key);
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve p.prm --diffusion 4"), "/boundary_flux/1"), 2, 1e-9);
  expect_failure("solve p.prm --generate box:3,3,3", 2, "16 rows, but the mesh has 27 cells");
}

BOOST_AUTO_TEST_CASE(the_default_file_parses_and_the_manual_is_current)
{
  BOOST_TEST(run("parameters") == 0);
  folder.write("default.prm", text("out"));
  BOOST_TEST(number(report("solve default.prm --generate kershaw:4,4 --dirichlet x-y --exact x-y"),
                    "/errors/energy") < 1e-8);
  BOOST_TEST(run("parameters --markdown") == 0);
  BOOST_TEST(text("out") == read_text(MFDEAL_SOURCE_DIR "/doc/parameters.md"));
  BOOST_TEST(run("formats") == 0);
  BOOST_TEST(text("out") == read_text(MFDEAL_SOURCE_DIR "/doc/formats.md"));
}

BOOST_AUTO_TEST_CASE(failures_have_a_status_one_line_and_keep_earlier_files)
{
  folder.write("u.vtu", "earlier");
  folder.write("typo.prm", "\nset tolerence = 1e-3\n");
  const std::string solve = "solve --generate box:12,12,12 --output u.vtu ";
  expect_failure("solve --mesh missing.vtu", 2, "missing.vtu");
  expect_failure("solve --mesh u.vtu --output ./u.vtu", 2, "input");
  expect_failure(solve + "--metod nodal", 2, "'method'");
  expect_failure(solve + "typo.prm", 2, "line 2");
  expect_failure(solve + "--source 'sin(x'", 2, "bad expression");
  expect_failure(solve + "--source 1,5", 2, "comma");
  expect_failure(solve + "--diffusion x-0.5", 2, "cell 0");
  expect_failure(solve + "--dirichlet top=1", 2, "Known: 0, 1, 2, 3, 4, 5");
  expect_failure(solve + "--dirichlet 0=1 --neumann 0=1", 2, "same faces");
  expect_failure(solve + "--report nowhere/r.json", 2, "cannot write");
  expect_failure(solve + "--case advection --method mixed", 2, "no advection");
  expect_failure(solve + "--case sines --max-iterations 2", 3, "did not converge");
  BOOST_TEST(text("u.vtu") == "earlier");
  BOOST_TEST(std::distance(std::filesystem::directory_iterator(folder.path), {}) == 4);
}

BOOST_AUTO_TEST_CASE(names_select_boundaries_and_materials, *needs("Gmsh"))
{
  folder.write("cube.msh", Samples::gmsh);
  const auto result =
    report("solve --mesh cube.msh --material rock=2 --neumann lids=3 --dirichlet 0");
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 3, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/2"), 6, 1e-9);
  BOOST_TEST(number(report("check cube.msh"), "/boundaries/2/faces") == 2);
}

BOOST_AUTO_TEST_CASE(compare_gives_orders_and_keeps_names_plain_text)
{
  const auto runs = report("compare --generate box:8,8 --refinements 1 --case sines")["runs"];
  BOOST_REQUIRE_EQUAL(runs.size(), 8U);
  for (unsigned int i = 4; i < 8; ++i)
    BOOST_TEST(std::abs(number(runs[i], "/orders/l2") - 2) < 0.1);
  BOOST_TEST(holds("r.html", "<polyline"));

  folder.write("=<b>\".msh", Samples::fvca6);
  BOOST_TEST(
    number(report("compare --mesh '=<b>\".msh' --source 'x<1'"), "/runs/1/differences/l2") > 0);
  BOOST_TEST(holds("r.csv", R"("'=<b>"".msh")"));
  BOOST_TEST(holds("r.html", "=&lt;b&gt;"));
  BOOST_TEST(holds("r.html", "x&lt;1"));
}

BOOST_AUTO_TEST_CASE(solve_reads_what_upscale_writes)
{
  const std::string mesh = " --generate box:8,8 --agglomerate rtree:4 ";
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("upscale" + mesh + "--diffusion 'y<0.25?1:5' --output k.csv"), "/lower/0"),
    4,
    1e-8);
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve" + mesh + "--diffusion-file k.csv --dirichlet 0=1 --dirichlet 1=0"),
           "/boundary_flux/1"),
    4,
    1e-8);
}

BOOST_AUTO_TEST_CASE(agglomerates_of_rough_rock_are_multiscale_unless_the_mean_is_asked_for)
{
  // Layers of 1 and 9 lie across the flow, and the top row of cells is inactive.
  const std::string solve = "solve --generate box:8,8 --agglomerate rtree:4 --dirichlet 0=1 "
                            "--dirichlet 1=0 --diffusion '(y<0.875)*(sin(8*pi*x)>0?1:9)' ";
  for (const char *launcher : {"", "mpirun -np 3"})
    {
      const auto result = report(solve, launcher);
      BOOST_TEST(result["agglomerate_rock"] == "multiscale");
      BOOST_TEST(result["cells"] == 4);
      BOOST_TEST(!result.contains("warnings"));
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/boundary_flux/1"), 0.875 * 1.8, 1e-8);
    }
  for (const char *options : {"--agglomerate-rock mean", "--method nodal"})
    {
      BOOST_CHECK_CLOSE_FRACTION(
        number(report(solve + options), "/boundary_flux/1"), 0.875 * 5, 1e-8);
      BOOST_TEST(holds("out", "take the mean of K"));
    }
  expect_failure(solve + "--agglomerate-reach 0", 2, "positive reach");
}

BOOST_AUTO_TEST_CASE(runs_that_start_side_by_side_make_no_session_directory)
{
  // Open MPI would fail at once if it tried to make one here.
  BOOST_TEST(run("solve --generate box:2,2", "OMPI_MCA_orte_tmpdir_base=/dev/null/none") == 0);
}

BOOST_AUTO_TEST_CASE(adaptive_cycles_read_their_table_once)
{
  folder.write("k.csv", "name,k\na,1\nb,2\nc,3\nd,4\n");
  BOOST_TEST(run("solve --generate box:2,2 --source 1 --diffusion-file k.csv --adapt 2") == 0);
  BOOST_TEST(holds("out", "Note:"));
  BOOST_TEST(text("out").find("Note:") == text("out").rfind("Note:"));
}

BOOST_AUTO_TEST_CASE(doubtful_flows_are_named_in_the_text_and_the_report)
{
  // Q1 in plain double precision cannot resolve the sands beside this seal; the mixed method can.
  const std::string seal = "solve --generate box:10,10:100,100 --diffusion 'abs(y-55)<5 ? 1e-25 : "
                           "1e-11' --dirichlet 2=2.2e7 --dirichlet 3=1e7 --method ";
  const auto        doubtful = report(seal + "fe");
  BOOST_TEST(doubtful["flows_trusted"] == false);
  BOOST_TEST(number(doubtful, "/flow_uncertainty") > 0.01);
  BOOST_TEST(holds("out", "cannot be trusted"));
  BOOST_TEST(holds("r.json", "cannot be trusted"));

  const auto sound = report(seal + "mixed");
  BOOST_TEST(sound["flows_trusted"] == true);
  BOOST_TEST(number(sound, "/balance") < 1e-8);
  BOOST_CHECK_CLOSE_FRACTION(number(sound, "/boundary_flux/3"), 1.2e-17, 1e-7);
  BOOST_TEST(!holds("out", "trusted"));
}

BOOST_AUTO_TEST_CASE(three_ranks_agree_with_one)
{
  const std::string launcher = "mpirun -np 3";
  std::string       table;
  for (unsigned int c = 1; c <= 36; ++c)
    table += std::to_string(c) + '\n';
  folder.write("k.csv", table);
  for (const std::string mesh : {"box:6,6,6 --distort 0.2 --agglomerate metis:2",
                                 "checkerboard:6,6 --method fe --diffusion-file k.csv",
                                 "checkerboard:6,6 --diffusion-file k.csv",
                                 "corner:4,4 --adapt 1"})
    {
      const std::string arguments =
        "solve --case sines --tolerance 1e-13 --output u.vtu --generate " + mesh;
      const auto serial = report(arguments), parallel = report(arguments, launcher);
      BOOST_CHECK_CLOSE_FRACTION(number(parallel, "/volume"), number(serial, "/volume"), 1e-12);
      // p4est and deal.II mark slightly different cells.
      const bool  is_adaptive = serial.contains("cycles");
      const char *key         = is_adaptive ? "/cycles/0/errors/l2" : "/errors/l2";
      BOOST_CHECK_CLOSE_FRACTION(number(parallel, key), number(serial, key), 1e-8);
      BOOST_TEST(holds("u.pvtu", "u.2.vtu"));
    }
  BOOST_TEST(run("solve --generate box:9,9 --diffusion 'x+y<1.8?1:-1'", launcher) == 2);
  BOOST_TEST(text("err").find("mfdeal: The diffusion") == text("err").rfind("mfdeal: "));
  BOOST_TEST(holds("err", "not positive definite"));
}

BOOST_AUTO_TEST_SUITE_END()
