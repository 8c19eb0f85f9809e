// The public headers that the second release added.
#include <mfdeal/base/compatibility.h>
#include <mfdeal/base/definite.h>
#include <mfdeal/base/observer.h>
#include <mfdeal/base/serial_run.h>
#include <mfdeal/coupling/cell_map.h>
#include <mfdeal/coupling/from_elements.h>
#include <mfdeal/coupling/solution_transfer.h>
#include <mfdeal/coupling/to_elements.h>
#include <mfdeal/estimates/error_estimate.h>
#include <mfdeal/estimates/upscaling.h>
#include <mfdeal/grid/corner_point.h>
#include <mfdeal/grid/periodicity.h>
#include <mfdeal/grid/sample_shape.h>
#include <mfdeal/io/coarse_deck.h>
#include <mfdeal/io/reservoir.h>
#include <mfdeal/io/section.h>
#include <mfdeal/io/time_series.h>
#include <mfdeal/io/well_table.h>
#include <mfdeal/lac/assemble.h>
#include <mfdeal/lac/face_matrix.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/lac/multigrid.h>
#include <mfdeal/local/barrier.h>
#include <mfdeal/local/static_condensation.h>
#include <mfdeal/solve.h>
#include <mfdeal/solvers/agglomerates.h>
#include <mfdeal/solvers/settings.h>
#include <mfdeal/solvers/solver.h>
#include <mfdeal/solvers/well.h>

#include "support/stored.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(second_release, Stored<2>)

BOOST_AUTO_TEST_CASE(its_parameter_files_give_its_history_with_less_error)
{
  // Its first step was of first order, and its rates are up to 5% from those of short steps.
  const auto exact = report("solve history.prm --time 30,300"),
             today = report("solve history.prm --output u.pvd");
  check_keys("history.json", today);
  for (const unsigned int step : {0, 1, 2})
    for (const char *key : {"/time", "/wells/I/u", "/wells/P/rate", "/storage_rate", "/probes/0/u"})
      {
        const std::string place = internal::concatenate("/steps/", step, key);
        BOOST_CHECK_CLOSE_FRACTION(
          number(today, place), number(stored("history.json"), place), 0.05);
        BOOST_CHECK_CLOSE_FRACTION(
          number(today, place),
          number(exact, internal::concatenate("/steps/", 100 * step + 99, key)),
          0.01);
      }
  BOOST_TEST(header("r.csv") == header("history.csv"));
  BOOST_TEST(holds("u.pvd", "<DataSet timestep=\"20\" file=\"u-000002.vtu\"/>"));

  BOOST_TEST(number(report("solve defaults.prm --generate box:3,3 --case linear"), "/errors/l2") <
             1e-9);
}

BOOST_AUTO_TEST_CASE(its_reports_keep_their_keys)
{
  check_keys("check.json", report("check field.grdecl"));
  check_keys("blocks.json", report("upscale --mesh field.grdecl --blocks 2,2,2 --output c.grdecl"));
  check_keys(
    "upscale.json",
    report(
      "upscale --generate box:4,4 --diffusion '1+2*(x>0.5)' --conditions periodic --bracket 0.1"));
  const auto today = report("compare --generate box:4,4 --case sines --refinements 1");
  check_keys("compare.json", today);
  BOOST_TEST(header("r.csv") == header("compare.csv"));
  for (const std::string run : {"/runs/4", "/runs/5", "/runs/6", "/runs/7"})
    for (const char *key : {"/errors/l2", "/orders/l2", "/orders/energy", "/iterations"})
      BOOST_CHECK_CLOSE_FRACTION(
        number(today, run + key), number(stored("compare.json"), run + key), 1e-7);
}

BOOST_AUTO_TEST_CASE(its_decks_carry_the_flow_that_their_numbers_give)
{
  // In series: 200 m of rock with a mean K of 200, and a fault like 1 / m - 1 more cells.
  for (const auto &[deck, fault] : {std::pair("field", 9 * 50.), {"coarse", (1 / 0.175 - 1) * 100}})
    BOOST_CHECK_CLOSE_FRACTION(
      number(report(internal::concatenate(
               "solve --mesh ", deck, ".grdecl --dirichlet 0=1 --dirichlet 1=0")),
             "/boundary_flux/1"),
      200. * 100 * 10 / (200 + fault),
      1e-8);
}

BOOST_AUTO_TEST_CASE(its_frames_open_whole, *needs("VTK"))
{
  const nlohmann::json steps = stored("history.json")["steps"];
  for (unsigned int step = 0; step < 3; ++step)
    {
      MeshFile file =
        read_mesh_file(folder / internal::concatenate("history-00000", step + 1, ".vtu"));
      BOOST_CHECK_CLOSE_FRACTION(Mesh<3>(file.take_cells<3>()).volume(), 200. * 100 * 10, 1e-12);
      for (const char *name : {"u", "grad_u", "flux", "well_flow", "PERMX", "PORO", "i", "j", "k"})
        BOOST_TEST(file.array(name).values.size() == 16 * file.array(name).n_components);
      const std::vector<double> &flows = file.array("well_flow").values;
      BOOST_CHECK_CLOSE_FRACTION(std::accumulate(flows.begin(), flows.end(), 0.),
                                 number(steps[step], "/storage_rate"),
                                 1e-9);
    }

  // A restart takes the time from the index.
  const auto resumed = report("solve --restart history-000002.vtu --neumann 0 --time 30,1");
  BOOST_TEST(holds("out", "Warning: the frame has only u and the time"));
  BOOST_TEST(number(resumed, "/steps/0/time") == 30);
  expect_failure("solve --restart history-000002.vtu --time 15,1", 2, "goes on from 20");

  // A closed model that goes on from a frame settles at the frame's mean.
  const std::vector<double> u = read_mesh_file(folder / "history-000003.vtu").array("u").values;
  BOOST_CHECK_CLOSE_FRACTION(
    number(report("solve --mesh history-000003.vtu --initial @u --neumann 0 --time 1e12,1"),
           "/maximum"),
    std::accumulate(u.begin(), u.end(), 0.) / 16,
    1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
