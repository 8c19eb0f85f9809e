#include "support/schedules.h"

// What a deck's liquid, rock and completions mean. On one rank and on three.
using namespace Testing;
using internal::concatenate;

namespace
{
  /// A column of ten cells down from 1995 m, at rest.
  DeckText
  column()
  {
    DeckText deck;
    deck.runspec  = "DIMENS\n1 1 10 /\nWATER\n";
    deck.summary  = "BPR\n1 1 1 /\n1 1 10 /\n/\nFPR\n";
    deck.wells    = "";
    deck.schedule = "TSTEP\n100 /\n";
    return deck;
  }

  /// The rise of the pressure over this @p height in a liquid whose density grows as exp(4e-5 p).
  double
  column_weight(const double density, const double height)
  {
    return -std::log(1 - 4e-5 * density * gravity_metric * height) / 4e-5;
  }

  /// The index of the tank's well with these items of COMPDAT from the connection factor on.
  double
  index_with(const std::string &items,
             const std::string &grid    = "",
             const std::string &changes = "")
  {
    DeckText deck;
    deck.grid += grid;
    deck.wells =
      concatenate("WELSPECS\nP G 1 1 /\n/\nCOMPDAT\nP 2* 1 1 OPEN 1* ", items, " /\n/\n", changes);
    const DeckStep last = run_deck(deck.text()).steps.back();
    return 4 / (last.mean_pressure - last.wells.at("P").pressure);
  }
} // namespace

BOOST_AUTO_TEST_SUITE(deck_physics)

BOOST_AUTO_TEST_CASE(a_tank_empties_as_its_compressibilities_say)
{
  DeckText deck;
  deck.wells                = "WELSPECS\nP G 1 1 1900 /\n/\nCOMPDAT\nP 2* 1 1 OPEN 2* 0.2 /\n/\n";
  deck.summary              = "FWIP\nFWPT\nFVPR\nFOPR\n";
  const DeckResult result   = run_deck(deck.text());
  const double     pressure = 200 - 8 / DeckText::capacity;
  BOOST_CHECK_CLOSE_FRACTION(result.steps[1].mean_pressure, pressure, 1e-8);
  BOOST_CHECK_CLOSE_FRACTION(result.well("P").pressure,
                             pressure - 4 / DeckText::well_index() + column_weight(800, -100),
                             1e-7);
  BOOST_CHECK_CLOSE_FRACTION(result.summary.at("FWIP"), 1e4 / 1.25 - 8, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.summary.at("FWPT"), 8, 1e-9);
  BOOST_CHECK_CLOSE_FRACTION(result.summary.at("FVPR"), 5, 1e-9);
  BOOST_TEST(result.summary.at("FOPR") == 0);
  BOOST_TEST(result.warnings.empty());
}

BOOST_AUTO_TEST_CASE(oil_takes_its_own_keywords)
{
  DeckText deck;
  deck.runspec       = "DIMENS\n1 1 1 /\nOIL\n";
  deck.props         = "PVCDO\n200 1.25 1e-4 2 /\nGRAVITY\n45.5 /\n";
  deck.solution      = "EQUIL\n1900 200 /\n";
  deck.schedule      = "WCONPROD\nP OPEN LRAT 3* 4 /\n/\nTSTEP\n2 /\n";
  const double start = 200 + 100 * gravity_metric * 999.014 * 141.5 / 177 / 1.25;
  BOOST_CHECK_SMALL(run_deck(deck.text()).steps[0].mean_pressure - (start - 8 / DeckText::capacity),
                    0.01);
}

BOOST_AUTO_TEST_CASE(a_column_at_rest_has_the_weight_of_its_liquids)
{
  DeckText deck = column();
  BOOST_CHECK_SMALL(run_deck(deck.text()).summary.at("BPR:10") - 200 - column_weight(800, 90),
                    1e-6);

  deck.props   = "PVTW\n200 1.25 4e-5 2 /\n200 1 4e-5 2 /\nDENSITY\n800 1000 /\n800 1200 /\n";
  deck.regions = "PVTNUM\n6*1 4*2 /\n";
  const DeckResult layered = run_deck(deck.text());
  BOOST_CHECK_SMALL(layered.summary.at("BPR:1") - 200, 1e-6);
  BOOST_CHECK_SMALL(
    layered.summary.at("BPR:10") - 200 - column_weight(800, 55) - column_weight(1200, 35), 2e-3);

  deck.runspec += "NOGRAV\n";
  BOOST_CHECK_SMALL(run_deck(deck.text()).summary.at("BPR:10") - 200, 1e-9);
}

BOOST_AUTO_TEST_CASE(an_uneven_start_settles_at_the_mean_that_the_rocks_weigh)
{
  // The lower half stores three times as much.
  DeckText deck = column();
  deck.runspec += "NOGRAV\n";
  deck.props   = "PVTW\n200 1 0 1 /\nROCKOPTS\n2* ROCKNUM /\nROCK\n200 1e-6 /\n200 3e-6 /\n";
  deck.regions = "EQUALS\nROCKNUM 2 4* 6 10 /\n/\nCOPY\nROCKNUM EQLNUM /\n/\n";
  for (const char *start :
       {"EQUIL\n0 180 /\n0 220 /\n", "PRESSURE\n10*180 /\nBOX\n4* 6 10 /\nADD\nPRESSURE 40 /\n/\n"})
    {
      deck.solution           = start;
      const DeckResult result = run_deck(deck.text());
      BOOST_CHECK_SMALL(result.summary.at("BPR:1") - 210, 1e-3);
      BOOST_TEST(result.warnings.empty());
    }
}

BOOST_AUTO_TEST_CASE(completions_have_a_simulators_factors)
{
  const double turn  = 2 * dealii::numbers::PI * darcy_metric / 2.5,
               outer = 0.14 * std::hypot(100, 50), plain = DeckText::well_index();
  BOOST_CHECK_CLOSE_FRACTION(index_with("7"), 7 / 2.5, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(
    index_with("1* 0.2 1* 3"), turn * 1000 / (std::log(outer / 0.1) + 3), 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(index_with("1* 0.2 300 3* 40"), turn * 300 / std::log(400), 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(index_with("1*"), turn * 1000 / std::log(outer / 0.1524), 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(index_with("1* 0.2", "NTG\n0.5 /\n"), 0.5 * plain, 1e-6);
  BOOST_CHECK_CLOSE_FRACTION(
    index_with("1* 0.2", "", "WPIMULT\nP 5 /\nP 2 /\nP 3 0 0 1 /\n/\n"), 6 * plain, 1e-6);
  // Across it lie 50 m at 100 mD, and the net 5 m at 10 mD.
  const double across = 0.28 * std::sqrt(std::sqrt(0.1) * 2500 + std::sqrt(10) * 25) /
                        (std::pow(0.1, 0.25) + std::pow(10, 0.25));
  BOOST_CHECK_CLOSE_FRACTION(index_with("1* 0.2 3* X", "NTG\n0.5 /\n"),
                             turn * std::sqrt(1000) * 100 / std::log(across / 0.1),
                             1e-6);
}

BOOST_AUTO_TEST_CASE(a_connection_factor_means_the_same_well_in_each_method)
{
  // Two wells between two walls, 550 m apart in a channel of 550 m. With their images they are rows
  // of wells.
  DeckText deck;
  deck.runspec = "DIMENS\n33 11 1 /\nWATER\n";
  deck.grid += "EQUALS\nDX 50 /\n/\n";
  deck.props        = "PVTW\n200 1 0 1 /\nDENSITY\n800 1000 /\n";
  const double flow = darcy_metric * 1000, skin = 2,
               factor = 2 * dealii::numbers::PI * flow /
                        (std::log(0.14 * std::hypot(50, 50) / 0.1) + skin);
  deck.wells = concatenate(
    "WELSPECS\nI G 12 6 /\nP G 23 6 /\n/\nCOMPDAT\n'*' 2* 1 1 OPEN 1* ", factor, " 0.2 /\n/\n");
  deck.schedule =
    "WCONINJE\nI WATER OPEN BHP 2* 210 /\n/\nWCONPROD\nP OPEN BHP 5* 190 /\n/\nTSTEP\n1 /\n";
  const double resistance =
    1 + (std::log(550 / (2 * dealii::numbers::PI * 0.1)) + skin) / dealii::numbers::PI;
  for (const char *stabilization : {"two-point", "default", "cellwise"})
    BOOST_CHECK_CLOSE_FRACTION(
      run_deck(deck.text(), stabilization).well("I").rate, 20 * flow / resistance, 0.004);
}

BOOST_AUTO_TEST_CASE(barriers_and_connections_conduct_the_liquid_of_the_deck)
{
  // Two cells, joined by a face with a multiplier and by a connection.
  DeckText deck;
  deck.runspec = "DIMENS\n3 1 1 /\nWATER\n";
  deck.grid += "MULTX\n0.1 1 1 /\nNNC\n1 1 1 3 1 1 0.5 /\n/\n";
  deck.props = "PVTW\n200 1.25 0 2 /\nDENSITY\n800 1000 /\n";
  deck.wells = "WELSPECS\nI G 1 1 /\nP G 3 1 /\n/\nCOMPDAT\n'*' 2* 1 1 OPEN 1* 10 /\n/\n";
  deck.schedule =
    "WCONINJE\nI WATER OPEN BHP 2* 210 /\n/\nWCONPROD\nP OPEN BHP 5* 190 /\n/\nTSTEP\n1 /\n";
  const double face = darcy_metric * 100 * 500 / 100;
  BOOST_CHECK_CLOSE_FRACTION(
    run_deck(deck.text()).well("I").rate, 20 / 2.5 / (0.2 + 1 / (0.5 + face / 11)), 1e-6);
}

BOOST_AUTO_TEST_CASE(a_skewed_grid_keeps_the_symmetry_of_its_wells)
{
  const DeckResult result = run_deck(demo_deck("make_skewed_deck.awk"));
  for (const char *name : {"WEST", "EAST"})
    BOOST_CHECK_CLOSE_FRACTION(result.well(name).rate, -100, 0.002);
}

BOOST_AUTO_TEST_CASE(what_the_linear_equation_leaves_out_is_warned_of)
{
  DeckText deck;
  deck.schedule = "WCONINJE\nP WATER OPEN RATE 100 /\n/\nTSTEP\n2 /\n";
  BOOST_TEST(run_deck(deck.text()).warns_of("changes too much"));

  // A light and a heavy liquid stand side by side, unless a fault seals them.
  deck         = column();
  deck.runspec = "DIMENS\n2 1 10 /\nWATER\n";
  deck.props   = "PVTW\n200 1 4e-5 2 /\n/\nDENSITY\n800 1000 /\n800 1200 /\n";
  deck.regions = "EQUALS\nPVTNUM 2 2 2 /\n/\n";
  BOOST_TEST(run_deck(deck.text()).warns_of("differ in density"));
  deck.grid += "MULTX\n20*0 /\n";
  deck.regions += "COPY\nPVTNUM EQLNUM /\n/\n";
  deck.solution += "2000 200 /\n";
  deck.summary            = "BPR\n2 1 10 /\n/\n";
  const DeckResult sealed = run_deck(deck.text());
  BOOST_TEST(sealed.warnings.empty());
  BOOST_CHECK_SMALL(sealed.summary.at("BPR:20") - 200 - column_weight(1200, 90), 1e-6);
}

BOOST_AUTO_TEST_SUITE_END()
