#include <boost/algorithm/string/replace.hpp>

#include "support/schedules.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(run_command, Session)

BOOST_AUTO_TEST_CASE(a_deck_runs_as_it_stands_and_writes_in_its_units)
{
  // The tank in the laboratory: it stores 0.8 cm^3 per atmosphere.
  DeckText deck;
  deck.runspec = "DIMENS\n3 1 1 /\nWATER\nLAB\nNOGRAV\n";
  deck.grid += "MULTX\n3*0 /\n";
  deck.summary = "WBHP\n/\nBPR\n1 1 1 /\n/\nWWPR\nP /\n";
  deck.schedule += "WELOPEN\nP SHUT /\n/\nWEFAC\nP 0.5 /\n/\nTSTEP\n4 /\n";
  folder.write("LAB.DATA", deck.text());
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      const auto result = report("run LAB.DATA --output p.pvd", launcher);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/steps/2/time"), 0.25, 1e-14);
      BOOST_TEST(number(result, "/steps/0/wells/P/rate") == -4);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/steps/2/wells/P/u"), 190, 1e-8);
      BOOST_TEST(result["wells"]["P"]["mode"] == "shut");
      BOOST_TEST(result["stabilization"] == "two-point");
      BOOST_TEST(result["unapplied_keywords"][0] == "WEFAC");
      BOOST_TEST(holds("out", "WEFAC is not applied"));
      BOOST_TEST(holds(
        "r.csv", "\"TIME [HOURS]\",\"WBHP:P [ATMA]\",\"BPR:1 [ATMA]\",\"WWPR:P [SCC/HR]\"\n1,"));
      BOOST_TEST(holds("r.csv", "\n6,0,1"));
      BOOST_TEST(holds("r.html", "pressure [ATMA]"));
      BOOST_TEST(holds("p.pvd", "timestep=\"0.25\""));
    }
  if (optional_features()["VTK"])
    BOOST_TEST(distance(read_mesh_file(folder / "p-000003.vtu").array("pressure").values,
                        {190, 200, 200}) < 1e-8);
  BOOST_TEST(report("run LAB.DATA --stabilization default --solver direct")["stabilization"] ==
             "default");
}

BOOST_AUTO_TEST_CASE(the_demo_runs_and_thin_warped_cells_take_the_cellwise_method)
{
  folder.write("DEMO.DATA", demo_deck("make_deck.awk"));
  const auto result = report("run DEMO.DATA --output last.vtu");
  BOOST_TEST(result["stabilization"] == "default");
  BOOST_TEST(result["warnings"].empty());
  BOOST_TEST(result["steps"][11]["wells"]["P1"]["mode"] == "at its limit");
  BOOST_TEST(number(result, "/wells/P1/rate") == -7000);
  BOOST_TEST(holds("last.vtu", "Name=\"pressure\""));

  // The demo's faces are flat. They warp if every other row of pillars leans twice as far.
  folder.write(
    "THIN.DATA",
    boost::replace_all_copy(boost::replace_first_copy(text("DEMO.DATA"), "PERMZ 0.1", "PERMZ 1"),
                            "0 2300\n",
                            "0 2100\n"));
  BOOST_TEST(report("run THIN.DATA")["preconditioner"] == "cell-wise multigrid");
  BOOST_TEST(holds("out", "so the stabilization is cellwise"));
}

BOOST_AUTO_TEST_CASE(what_cannot_be_run_is_refused_with_the_way_out)
{
  DeckText deck;
  deck.runspec = "DIMENS\n2 1 1 /\nOIL\nWATER\n";
  folder.write("TWO.DATA", deck.text());
  const std::string advice = "solve --mesh TWO.DATA --dirichlet I-=1 --dirichlet I+=0";
  expect_failure("run TWO.DATA", 2, "mfdeal " + advice);
  BOOST_TEST(run(advice) == 0);

  folder.write("bare.grdecl", "DIMENS\n1 1 1 /\n" + deck.grid);
  expect_failure("run bare.grdecl", 2, "no whole deck");
  expect_failure("run", 2, "takes one deck");
  expect_failure("run TWO.DATA --dirichlet 1", 2, "has no option");
  expect_failure("run TWO.DATA --output p.vtk", 2, "FILE.pvd");
  deck         = {};
  deck.summary = "INCLUDE\nkept.csv /\n";
  folder.write("kept.csv", "FPR\n");
  folder.write("ONE.DATA", deck.text());
  expect_failure("run ONE.DATA --report kept.json", 2, "will not be overwritten");
}

BOOST_AUTO_TEST_SUITE_END()
