#include <boost/algorithm/string/replace.hpp>

#include "support/damage.h"
#include "support/schedules.h"

// The SCHEDULE and SUMMARY sections, and the faults that a deck may have.
using namespace Testing;
using internal::concatenate;

namespace
{
  DeckResult
  run_tank(const std::string &schedule, const std::string &summary = "")
  {
    DeckText deck;
    deck.schedule = schedule;
    deck.summary  = summary;
    return run_deck(deck.text());
  }

  /// Two such tanks, one above the other and sealed, of which the lower has a potential of 20 bar
  /// more.
  DeckText
  two_tanks()
  {
    DeckText deck;
    deck.runspec = "DIMENS\n1 1 2 /\nWATER\nNOGRAV\n";
    deck.grid += "MULTZ\n2*0 /\n";
    deck.solution = "PRESSURE\n190 210 /\n";
    deck.summary  = "BPR\n1 1 1 /\n1 1 2 /\n/\n";
    return deck;
  }

  /// The tank with one text in place of another must fail with this @p message.
  void
  expect_fault(const std::string &old, const std::string &replacement, const std::string &message)
  {
    BOOST_TEST_INFO_SCOPE(message);
    BOOST_CHECK_EXCEPTION(
      run_deck(boost::replace_first_copy(DeckText().text(), old, replacement)),
      ExcInput,
      [&](const auto &error) { return says(message)(error) && says("A.DATA, line ")(error); });
  }
} // namespace

BOOST_AUTO_TEST_SUITE(deck_schedules)

BOOST_AUTO_TEST_CASE(long_steps_find_the_time_at_which_a_well_reaches_its_limit)
{
  // After that the rate fades exponentially.
  const double index = DeckText::well_index(), constant = DeckText::capacity / index,
               reached = (50 - 100 / index) * DeckText::capacity / 100;
  for (const char *steps : {"0.25 0.25 0.25", "0.1 0.3 0.2", "0.4 0.1", "12*0.06"})
    for (const DeckStep &step :
         run_tank(concatenate("WCONPROD\nP OPEN WRAT 1* 100 3* 150 /\n/\nTSTEP\n", steps, " /\n"))
           .steps)
      {
        BOOST_TEST_INFO_SCOPE(steps << " at " << step.time);
        const DeckWellState &well  = step.wells.at("P");
        const double         share = std::exp(-std::max(step.time - reached, 0.) / constant);
        BOOST_CHECK_SMALL(well.rate + 100 * share, 1.);
        BOOST_CHECK_SMALL(well.produced -
                            100 * (std::min(step.time, reached) + constant * (1 - share)),
                          0.005 * well.produced);
        BOOST_TEST((well.mode == WellMode::at_limit) == (step.time > reached));
      }
}

BOOST_AUTO_TEST_CASE(all_limits_hold_at_once_and_targets_change_them)
{
  const DeckResult result = run_tank(
    "WCONPROD\n'P*' OPEN BHP 1* 9 1* 8 7.5 100 /\n/\nTSTEP\n0.1 /\n"
    "WELTARG\nP RESV 50 /\n/\nTSTEP\n0.1 /\nWELOPEN\n'?' SHUT /\n/\nTSTEP\n0.1 /\n"
    "WCONINJE\nP WAT OPEN RESV 1* 5 /\n/\nTSTEP\n0.1 /\nWELTARG\nP WRAT 3 /\n/\nTSTEP\n0.1 /\n");
  const std::array<double, 5> rates = {-6, -8, 0, 4, 3};
  for (int step = 0; step < 5; ++step)
    BOOST_CHECK_SMALL(result.well("P", step).rate - rates[step], 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P").produced, 1.4, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P").injected, 0.7, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P", 2).pressure, 200 - 1.4 / DeckText::capacity, 1e-7);
}

BOOST_AUTO_TEST_CASE(a_history_keeps_its_pressure_limit)
{
  const DeckResult result = run_tank(
    "WCONHIST\nP OPEN RESV 0 2 0 3* 190 /\n/\nWELTARG\nP BHP 180 /\n/\nTSTEP\n1 /\n"
    "WCONHIST\nP OPEN WRAT 0 50 /\n/\nTSTEP\n3 /\nWCONINJH\nP WATER OPEN 1 /\n/\nTSTEP\n1 /\n",
    "WWPTH\n/\nWWIRH\nP /\n");
  BOOST_CHECK_CLOSE_FRACTION(result.well("P", 0).rate, -2, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P", 1).produced, 20 * DeckText::capacity, 0.01);
  BOOST_CHECK_CLOSE_FRACTION(result.summary.at("WWPTH:P"), 152, 1e-12);
  BOOST_TEST(result.summary.at("WWIRH:P") == 1);
  BOOST_TEST(result.well("P").rate == 1);
  BOOST_CHECK_CLOSE_FRACTION(
    run_tank("WHISTCTL\nBHP /\nWCONHIST\nP OPEN WRAT 0 2 0 3* 190 /\n/\nTSTEP\n0.1 /\n")
      .well("P")
      .pressure,
    190,
    1e-12);
}

BOOST_AUTO_TEST_CASE(a_well_under_pressure_control_does_not_reverse)
{
  DeckText deck;
  deck.wells += "WELSPECS\nI G 1 1 /\n/\nCOMPDAT\nI 2* 1 1 /\n/\n";
  deck.schedule = "WCONPROD\nP OPEN BHP 5* 210 /\n/\nTSTEP\n1 /\nWCONINJE\nI WATER OPEN RATE 5 "
                  "/\n/\nTSTEP\n8*1 /\n";
  const DeckResult result = run_deck(deck.text());
  BOOST_TEST((result.well("P", 1).mode == WellMode::stopped && result.well("P", 1).rate == 0));
  BOOST_CHECK_CLOSE_FRACTION(result.well("P").rate, -5, 1e-3);
  BOOST_TEST((result.well("P").mode == WellMode::as_given));
  BOOST_TEST(result.warns_of("flowed again once they could: P."));
}

BOOST_AUTO_TEST_CASE(a_stopped_well_joins_its_layers_and_a_shut_one_does_not)
{
  DeckText deck = two_tanks();
  deck.wells    = "WELSPECS\nP G 1 1 /\n/\nCOMPDAT\nP 2* 1 2 /\n/\n";
  for (const auto &[status, pressure] : {std::pair("STOP", 200.), {"SHUT", 190.}})
    {
      deck.schedule = concatenate("WCONPROD\nP ", status, " WRAT 1* 4 /\n/\nTSTEP\n3*5 /\n");
      BOOST_CHECK_SMALL(run_deck(deck.text()).summary.at("BPR:1") - pressure, 0.01);
    }
}

BOOST_AUTO_TEST_CASE(completions_change_as_the_run_goes)
{
  DeckText deck = two_tanks();
  deck.schedule += "COMPDAT\nP 2* 2 2 /\n/\nWELOPEN\nP SHUT 0 0 1 /\n/\nTSTEP\n1 /\nWELOPEN\nP "
                   "SHUT 3* 2 2 /\n/\nTSTEP\n1 /\n";
  const DeckResult result = run_deck(deck.text());
  BOOST_CHECK_SMALL(result.summary.at("BPR:1") - (190 - 8 / DeckText::capacity), 1e-5);
  BOOST_CHECK_SMALL(result.summary.at("BPR:2") - (210 - 4 / DeckText::capacity), 1e-5);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P").produced, 12, 1e-9);
  BOOST_TEST((result.well("P").mode == WellMode::shut));
}

BOOST_AUTO_TEST_CASE(the_problem_and_its_schedule_serve_a_solver)
{
  DeckText deck;
  deck.schedule += "WELTARG\nP WRAT 1 /\n/\nTSTEP\n2 /\n";
  const Folder      folder;
  const DeckModel   model(folder.write("A.DATA", deck.text()), MPI_COMM_SELF);
  Solver<3>         solver(model.mesh(), model.problem(), Method::mixed, model.settings());
  const Solution<3> solution = solver.advance(model.times().back());
  BOOST_CHECK_CLOSE_FRACTION(model.pressures(solution)[0], 200 - 10 / DeckText::capacity, 1e-8);
  BOOST_CHECK_CLOSE_FRACTION(model.well_pressure("P", 2, solution.wells.at("P").u),
                             200 - 10 / DeckText::capacity - 1 / DeckText::well_index(),
                             1e-8);
}

BOOST_AUTO_TEST_CASE(dates_count_from_the_start)
{
  DeckText deck;
  deck.runspec += "START\n27 'FEB' 2024 /\n";
  deck.schedule =
    "DATES\n1 MAR 2024 /\n1 JLY 2024 '18:00:00' /\n/\nTSTEP\n0.25 /\nDATES\n1 JAN 2025 /\n/\n";
  std::vector<double> times;
  for (const DeckStep &step : run_deck(deck.text()).steps)
    times.push_back(step.time);
  BOOST_TEST(times == std::vector({3., 125.75, 126., 309.}));
}

BOOST_AUTO_TEST_CASE(keywords_that_are_not_applied_are_named_in_any_section)
{
  DeckText deck;
  deck.runspec += "WELLDIMS\n1 1 1 1 /\nUNIFOUT\nTHERMAL\n";
  deck.grid += "AQUNUM\n1 1 1 1 /\n/\nEDIT\nDEPTH\n5 /\n";
  deck.props += "SWOF\n0 0 1 0\n1 1 0 0 /\nROCKTAB\n100 1 1 /\nMULTIPLY\nPERMX 2 /\nSWL 1 /\n/\n";
  deck.regions = "FIPNUM\n1 /\n";
  deck.solution += "RPTSOL\nPRESSURE\nTSTEP /\nAQUFETP\n1 2000 /\n/\n";
  deck.summary  = "GWPR\nWEST\n/\nCWFR\nP /\n/\nFPR\n";
  deck.schedule = "GRUPTREE\nG FIELD /\n/\nWEFAC\nP 0.5 /\n/\nACTIONX\nA /\nFPR < 1 "
                  "/\n/\nWELOPEN\nP SHUT /\n/\nENDACTIO\n"
                  "WCONPROD\nP OPEN GRUP 1* 4 4* 20 /\n/\nMULTZ\n0 /\nTSTEP 1 /\n";
  const Folder    folder;
  const DeckModel model(folder.write("A.DATA", deck.text()), MPI_COMM_SELF);
  BOOST_TEST(internal::join(model.unapplied_keywords()) ==
             "ACTIONX, AQUFETP, AQUNUM, DEPTH, GRUP in WCONPROD, MULTZ, PERMX, ROCKTAB, THERMAL, "
             "THP in WCONPROD, WEFAC");
  BOOST_TEST(internal::join(model.warnings()).find("A.DATA, line 8: THERMAL") != std::string::npos);
  BOOST_TEST(internal::join(model.notes()).find("not offered: CWFR, GWPR.") != std::string::npos);
  BOOST_TEST(DeckRun(model).advance().wells.at("P").rate == -4);
}

BOOST_AUTO_TEST_CASE(faults_name_their_file_line_and_keyword)
{
  expect_fault("WATER",
               "OIL\nWATER",
               "line 5: WATER: mfdeal runs one liquid, and this deck has oil and water. This "
               "solves for a flow through its grid: mfdeal solve --mesh");
  expect_fault("WATER", "GAS", "has gas");
  expect_fault("WATER", "", "RUNSPEC: it names no phase");
  expect_fault("WATER", "OIL", "OIL: there is no PVCDO");
  expect_fault("DENSITY", "TUNING", "there is no DENSITY");
  expect_fault("1.25 4e-5", "-1 4e-5", "PVTW: item 2 must be positive");
  expect_fault("EQUIL", "DATUM", "SOLUTION: the initial state needs EQUIL or PRESSURE");
  expect_fault("REGIONS",
               "REGIONS\nPVTNUM\n2 /",
               "PVTNUM: an active cell has the number 2, but PVTW has 1 record");
  expect_fault("PORO 0.2", "NTG 1", "needs a porosity");
  expect_fault("P G 1 1", "P G 1 2", "WELSPECS: item 4 is 2, but j runs from 1 to 1");
  expect_fault("P 2* 1 1", "Q 2* 1 1", "COMPDAT: no WELSPECS before it names the well 'Q'");
  expect_fault("WRAT 1* 4", "WRAT 4", "WCONPROD: item 5 must be a number");
  expect_fault("WRAT 1* 4", "WRAT 1* -4", "is negative");
  expect_fault("OPEN WRAT", "OPEN RATE", "item 3 must be one of");
  expect_fault("WCONPROD\nP OPEN WRAT 1*",
               "WCONINJE\nP GAS OPEN RATE",
               "WCONINJE: item 2 must be one of WATER");
  expect_fault("TSTEP\n2*1", "DATES\n30 FEB 2020 /\n", "DATES: there is no date 30 FEB 2020");
  expect_fault("TSTEP\n2*1", "DATES\n1 JAN 1980 /\n", "not clearly after its start");
  expect_fault("TSTEP\n2*1", "TUNING\n", "there is no TSTEP");
  expect_fault("SUMMARY", "SUMMARY\nBPR\n1 1 3 /\n/", "BPR: item 3 is 3");
}

BOOST_AUTO_TEST_CASE(damaged_sections_are_run_or_refused)
{
  DeckText deck = two_tanks();
  deck.runspec  = "DIMENS\n1 1 2 /\nWATER\nSTART\n1 JAN 2020 /\n";
  deck.regions  = "PVTNUM\n2*1 /\n";
  deck.summary += "WBHP\n'P*' /\nFWPT\n";
  deck.schedule += "COMPDAT\nP 1 1 2 2 OPEN 1* 3 0.2 90 1 1* X /\n/\nWCONINJE\nP WATER OPEN RATE 3 "
                   "1* 250 /\n/\nDATES\n9 JAN 2020 '06:00:00' /\n/\n"
                   "WCONHIST\nP OPEN LRAT 0 2 /\n/\nWELTARG\nP BHP 90 /\n/\nWELOPEN\nP SHUT 0 0 1 "
                   "/\n/\nWPIMULT\nP 2 /\n/\nTSTEP\n1 /\n";
  const std::string      text  = deck.text();
  const std::size_t      start = text.find("PROPS");
  std::mt19937           generator(1);
  constexpr unsigned int n         = 1000;
  unsigned int           n_refused = 0;
  for (unsigned int i = 0; i < n; ++i)
    try
      {
        for (const DeckStep &step :
             run_deck(
               text.substr(0, start) + mutated(text.substr(start), generator), "", MPI_COMM_SELF)
               .steps)
          BOOST_TEST(std::isfinite(step.mean_pressure));
      }
    catch (const ExcInput &error)
      {
        BOOST_TEST(says("A.DATA")(error), error.what());
        ++n_refused;
      }
  BOOST_TEST(n_refused > n / 4);
}

BOOST_AUTO_TEST_SUITE_END()
