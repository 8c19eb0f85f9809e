#include <mfdeal/io/well_table.h>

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

BOOST_AUTO_TEST_CASE(tables_of_wells_take_the_forms_of_other_tables)
{
  for (const std::string table :
       {"name;x;y;radius;rate\nP 1;25,5;32;0,15;-1,5\n",
        "Pumping test, 2 wells\nWell,X [m],Y [m],Radius (m),Rate,Remarks\n,m,m,m,m3/s,\nP "
        "1,25.5,32,0.15,-1.5,new pump\n",
        "# name x y radius rate note\n\"P 1\" 25.5 32 0.15 \xe2\x88\x92"
        "1.5 as of May\n",
        "\"name\" \"x\" \"y\" \"radius\" \"rate\"\n\"1\" \"P 1\" 25.5 32 0.15 -1.5\n",
        "| name | x | y | radius | rate |\n|---|---|---|---|---|\n| P 1 | 25.5 | 32 | 0.15 | -1.5 "
        "|\n"})
    {
      BOOST_TEST_INFO_SCOPE(table);
      const Well<2> well = read_well_table<2>(folder.write("w.csv", table)).at("P 1");
      BOOST_TEST(
        (well.from == Point<2>(25.5, 32) && well.radius == 0.15 && well.control.value == -1.5));
    }
  for (const auto &[table, cause] :
       {std::pair("name;x;y;radius;rate\nP;25;32;0.15;-1,250\n", "separate thousands"),
        {"name,x,y,radius,rate,skn\nP,25,32,0.15,-1,2\n", "Did you mean 'skin'"},
        {"name,x,y,radius,rate\nP,25,32,0.15,-1\nP,45,32,0.15,-1\n",
         "line 3: there is a well P already"},
        {"name,x,y,radius,rate\nP,25,32,0.15\n", "either u or a rate"}})
    BOOST_CHECK_EXCEPTION(read_well_table<2>(folder.write("w.csv", table)), ExcInput, says(cause));
}

BOOST_AUTO_TEST_CASE(what_formulas_give_is_stored_wherever_they_jump)
{
  const std::string basin = "solve --generate box:4,4:10,10 --diffusion 1e4 --time 1000,10 ";
  for (const auto &[data, given] :
       {std::pair("--well 'P=5.5,5.5,0.01,rate=t<=300?-1:0'", -300.),
        {"--well 'P=5.5,5.5,0.01,rate=t<300?-t/100:0'", -450.},
        {"--well 'P=5.5,5.5,0.01,rate=-(210<t<210.001)*1e3'", -1.},
        {"--neumann 0 --source '(x<2.5)*(t>0)*floor(t/450)'", 25 * 650.},
        {"--neumann '0=abs(t-255)<5'", -100.}})
    {
      BOOST_TEST_INFO_SCOPE(data);
      const auto result = report(basin + data);
      BOOST_TEST(result["steps"].size() == 10U);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/budget/stored"), given, 1e-8);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/maximum"), given / 100, 0.01);
    }
  expect_failure(basin + "--dirichlet 'sin(100*t)>0'", 2, "--dirichlet changes far too fast");
}

BOOST_AUTO_TEST_CASE(a_schedule_adds_steps_and_the_page_sorts_its_wells)
{
  folder.write("s.csv", "time,well,rate,u_min\n50,W10,-1\n130,W10\n200,W2,-1e3,-1\n");
  const std::string basin = "solve --generate box:4,4:10,10 --diffusion 1e4 --time 300,3 --well "
                            "W10=2,2,0.01 --well W2=7,7,0.01,rate=0.1 ";
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      const auto result = report(basin + "--schedule s.csv", launcher);
      BOOST_REQUIRE(result["steps"].size() == 5U);
      BOOST_TEST(number(result, "/steps/2/time") == 130);
      BOOST_TEST(result["steps"][0]["wells"]["W10"]["mode"] == "shut");
      BOOST_TEST(result["wells"]["W2"].contains("mode"));
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/budget/wells/W10"), -80, 1e-12);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/budget/stored"), -100, 1e-3);
      BOOST_TEST(text("r.html").find("W2") < text("r.html").find("W10"));
    }
  expect_failure(basin, 2, "NAME=X,Y,RADIUS");
  folder.write("s.csv", "time,well,flow\n50,W10,-1\n");
  expect_failure(basin + "--schedule s.csv", 2, "No row has a rate or u");
}

BOOST_AUTO_TEST_SUITE_END()
