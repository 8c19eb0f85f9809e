#include "support/schedules.h"

using namespace Testing;

BOOST_FIXTURE_TEST_SUITE(transport_command, Session)

BOOST_AUTO_TEST_CASE(a_pulse_comes_out_whole_and_after_one_pore_volume)
{
  // The pulse is far shorter than a step.
  const std::string model =
    "transport --generate box:40,4:100,10 --distort 0.2 --diffusion 1e-13 --dirichlet 0=2e7 "
    "--dirichlet 1=1e7 --porosity 0.2 --inflow '0=1e8<t<1.1e8 ? 3 : 0' --time 4e9,16 --probe 50,5 "
    "--output c.pvd";
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      const auto result = report(model, launcher);
      BOOST_TEST(result["format"] == "mfdeal-transport");
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/budget/outflow/0"), -3 * 1e-7 * 1e7, 1e-7);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/budget/outflow/1"), 3 * 1e-7 * 1e7, 1e-6);
      BOOST_TEST(number(result, "/balance") < 1e-12);
      BOOST_TEST(number(result, "/minimum") > -1e-14);
      BOOST_TEST_REQUIRE(result["steps"].size() == 16);
      const auto peak_of = [&](const char *pointer) {
        return number(*std::max_element(result["steps"].begin(),
                                        result["steps"].end(),
                                        [&](const auto &a, const auto &b) {
                                          return number(a, pointer) < number(b, pointer);
                                        }),
                      "/time");
      };
      BOOST_TEST(peak_of("/probes/0/u") == 1e9);
      BOOST_TEST(peak_of("/breakthrough/1") == 2e9);
      BOOST_TEST(holds("r.csv", "\"breakthrough.1\""));
      BOOST_TEST(holds("r.html", "c in what leaves by the sides"));
      BOOST_TEST(holds("c.pvd", "c-000016"));
    }
}

BOOST_AUTO_TEST_CASE(dispersion_and_the_exact_solution_refer_to_the_tracer)
{
  const auto result =
    report("transport --generate box:60,2 --dirichlet 0=1 --dirichlet 1=0 --inflow 1 --dispersion "
           "0.01,0,0 --time 0.5,5 "
           "--exact '(erfc((x-t)/sqrt(0.04*t))+exp(100*x)*erfc((x+t)/sqrt(0.04*t)))/2'");
  BOOST_TEST(number(result, "/errors/l2") < 0.01);
  BOOST_TEST(number(result, "/maximum") <= 1);
}

BOOST_AUTO_TEST_CASE(without_time_it_gives_the_time_of_flight_also_in_an_unconfined_flow)
{
  const auto result = report("transport --generate box:20,3 --diffusion 3*u --dirichlet 0=10 "
                             "--dirichlet 1=2 --porosity 0.3 --probe 0.525,0.5 --output t.vtu");
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/mean_travel_time"), 0.3 / 144, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(number(result, "/probes/0/u"), 0.525 * 0.3 / 144, 1e-6);
  BOOST_TEST(result["time_of_flight"]["pairs"][0]["to"] == "side 1");
  BOOST_TEST(holds("t.vtu", "Name=\"time_to_outflow\""));
}

BOOST_AUTO_TEST_CASE(a_deck_tells_which_injector_feeds_its_producer)
{
  DeckText deck;
  deck.runspec = "DIMENS\n5 1 1 /\nWATER\n";
  deck.wells   = "WELSPECS\nI G 1 1 /\nP G 5 1 /\n/\nCOMPDAT\n'*' 2* 1 1 OPEN 2* 0.2 /\n/\n";
  deck.schedule =
    "WCONINJE\nI WATER OPEN RATE 4 /\n/\nWCONPROD\nP OPEN WRAT 1* 4 /\n/\nTSTEP\n3*10 /\n";
  folder.write("A.DATA", deck.text());
  for (const std::string launcher : {"", "mpirun -np 3"})
    {
      // The pores hold 50,000 m^3, which are 40,000 at the surface.
      const auto result = report("run A.DATA --time-of-flight --output a.vtu", launcher);
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/mean_travel_time"), 1e4, 1e-4);
      BOOST_TEST(result["time_of_flight"]["pairs"][0]["from"] == "I");
      BOOST_CHECK_CLOSE_FRACTION(number(result, "/time_of_flight/pairs/0/volume"), 4e4, 1e-4);
      BOOST_TEST(holds("r.html", "Where the water goes"));
    }
  BOOST_TEST(holds("a.vtu", "Name=\"time_of_flight\""));
}

BOOST_AUTO_TEST_CASE(bad_options_of_a_tracer_are_named)
{
  const std::string flow =
    "transport --generate box:4,4 --dirichlet 0=1 --well P=0.6,0.6,0.001,u=0 ";
  expect_failure(flow + "--inflow 0=1", 2, "--inflow needs --time");
  expect_failure(flow + "--time 1,1 --inflow Q=1", 2, "Wells: P");
  expect_failure(flow + "--time 1,1 --inflow 0=1 --inflow 0=2", 2, "not the only one");
  expect_failure(flow + "--time 1,1 --dispersion 0.1", 2, "needs 3 numbers");
  expect_failure(flow + "--time 1,1 --source t", 2, "the flow of transport is steady");
  expect_failure(flow + "--porosity -1", 2, "porosity is negative");
  expect_failure(flow + "--method nodal", 2, "use the mixed method");
  expect_failure(flow + "--storage 1", 2, "has no option --storage");
  expect_failure("transport --generate box:4,4", 2, "Nothing flows");
  BOOST_TEST(run(flow + "--time 1,1 --inflow P=1") == 0);
  BOOST_TEST(holds("out", "no water enters by P"));
}

BOOST_AUTO_TEST_SUITE_END()
