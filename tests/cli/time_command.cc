#include <filesystem>

#include "support/session.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(time_command, Session)

BOOST_AUTO_TEST_CASE(a_run_in_time_writes_its_series_and_histories)
{
  // u = t x solves this exactly.
  const std::string ramp =
    "solve --generate box:4,4 --time 3,4,2 --storage 2 --source 2*x --dirichlet 0=0 --dirichlet "
    "1=t --exact t*x --probe 0.4,0.4 --method nodal --output u.pvd";
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      const auto result = report(ramp, launcher);
      BOOST_TEST(number(result, "/errors/l2") < 1e-9);
      BOOST_REQUIRE(result["steps"].size() == 4U);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/steps/1/time"), 0.6, 1e-14);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/steps/1/probes/0/u"), 0.24, 1e-9);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/steps/2/boundary_flux/0"), 1.4, 1e-9);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/storage_rate"), 1, 1e-9);
      const std::string frame = launcher.empty() ? "u-000002.vtu" : "u-000002.pvtu",
                        table = text("r.csv");
      BOOST_TEST(holds("u.pvd", "timestep=\"0.6\" file=\"" + frame));
      BOOST_TEST(std::filesystem::exists(folder / frame));
      BOOST_TEST(std::count(table.begin(), table.end(), '\n') == 5);
      BOOST_TEST(holds("r.html", "u at the probes"));
    }
  if (optional_features()["VTK"])
    expect_failure("solve --mesh u-000002.vtu --initial @u --time 1,2 --output u.pvd",
                   2,
                   "will not be overwritten");
}

BOOST_AUTO_TEST_CASE(a_run_that_fails_keeps_its_steps)
{
  expect_failure(
    "solve --generate box:2,2 --time 4,4 --source '1/(3-t)' --output u.pvd --report r.json",
    2,
    "not finite");
  BOOST_TEST(holds("u.pvd", "u-000002.vtu\"/>\n</Collection>"));
  BOOST_TEST(holds("r.csv", "\n2.0,"));
}

BOOST_AUTO_TEST_CASE(wells_come_from_options_and_tables)
{
  folder.write("wells.csv",
               "# a doublet\nName; x; y; radius; rate; u; skin\nin; 25; 25; 0.1; 2\n\"out 1\"; 75; "
               "75; 0.1; ; 5; 3\n");
  const std::string box    = "solve --generate box:10,10:100,100 ";
  const auto        listed = report(box + "--wells wells.csv --output u.vtu");
  BOOST_TEST(holds("u.vtu", "well_flow"));
  BOOST_CHECK_CLOSE_FRACTION(number(listed, "/wells/out 1/rate"), -2, 1e-8);
  const auto given = report(box + "--well in=25,25,0.1,rate=2 --well out=75,75,0.1,u=5");
  BOOST_CHECK_CLOSE_FRACTION(
    number(listed, "/wells/in/u") - number(given, "/wells/in/u"), 3 / dealii::numbers::PI, 1e-7);

  const auto timed = report(box + "--time 2,4 --well 'in=25,25,0.1,rate=t<1.2 ? 2*t : 0'");
  BOOST_TEST(number(timed, "/steps/1/wells/in/rate") == 2);
  BOOST_TEST(number(timed, "/wells/in/rate") == 0);

  expect_failure(box + "--well in=25,25,0.1,rate=2", 2, "cannot balance");
  expect_failure(box + "--well in=25,25,0,25,25,1,0.1,rate=2", 2, "NAME=X,Y,RADIUS");
  expect_failure(box + "--well in=25,25,0.1,rate=t", 2, "needs --time");
  expect_failure(box + "--time 1,2 --diffusion 1+t", 2, "cannot depend on t");
  expect_failure(
    box + "--time 1,2 --wells wells.csv --report wells.json", 2, "will not be overwritten");
  folder.write("wells.csv", "name,x,y,radius,u,rate\nA,1,1,0.1,2,3\n");
  expect_failure(box + "--wells wells.csv", 2, "line 2: a well needs either");
}

BOOST_AUTO_TEST_SUITE_END()
