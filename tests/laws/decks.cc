#include "support/schedules.h"

// The laws of whole decks, on small random ones with a fault, warped layers and changing wells.
namespace
{
  using namespace Testing;

  /// The size of the metric units in those of another system.
  struct DeckSystem
  {
    const char *name;
    double      length, pressure, volume, time, density;
  };

  const DeckSystem metric_system{"METRIC", 1, 1, 1, 1, 1},
    field_system{"FIELD", 1 / 0.3048, 14.503773773, 6.289810770, 1, 0.0624279606},
    lab_system{"LAB", 100, 1 / 1.01325, 1e6, 24, 1e-3};

  /// Each of its three periods has @p n_steps.
  std::string
  random_deck(const unsigned int seed, const DeckSystem &in, const unsigned int n_steps)
  {
    std::mt19937 generator(seed);
    const auto   draw = [&](const double low, const double high) {
      return std::uniform_real_distribution(low, high)(generator);
    };
    const double warp = seed % 3 == 0 ? 0 : 1.5, lean = seed % 3 == 0 ? 0 : 15,
                 rate = in.volume / in.time;
    std::ostringstream out;
    out.precision(15);
    out << "RUNSPEC\nDIMENS\n7 6 3 /\nWATER\n" << in.name << "\nGRID\nCOORD\n";
    for (int j = 0; j <= 6; ++j)
      for (int i = 0; i <= 7; ++i)
        for (const double x : {60. * i, 50. * j, 1950., 60 * i + lean, 50. * j, 2050.})
          out << x * in.length << '\n';
    out << "/\nZCORN\n";
    for (int corner = 0; corner < 8 * 126; ++corner)
      {
        const int i = corner % 14, x = (i + 1) / 2, y = (corner / 14 % 12 + 1) / 2,
                  level = (corner / 168 + 1) / 2;
        out << (2000 + 5 * level + (i < 8 ? 0 : 3.7) + warp * std::sin(x + 2 * y + 0.4 * level)) *
                 in.length
            << '\n';
      }
    out << "/\nPERMX\n";
    for (int c = 0; c < 126; ++c)
      out << (c / 42 == 1 && seed % 2 == 0 ? 1e-3 : 100) * std::exp(draw(-1, 1)) << '\n';
    out << "/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/\nPORO\n126*0.2 "
           "/\nNTG\n126*0.8 /\nFAULTS\nF 4 4 1 6 1 3 X /\n/\nMULTFLT\nF 0.2 /\n/\n"
        << "NNC\n1 6 1 7 1 3 " << 2 * rate / in.pressure << " /\n/\nPROPS\nPVTW\n";
    for (const double factor : {1.02, 1.05})
      out << 180 * in.pressure << ' ' << factor << ' ' << 4e-5 / in.pressure << ' ' << factor - 0.5
          << " /\n";
    out << "ROCK\n"
        << 200 * in.pressure << ' ' << 6e-5 / in.pressure << " /\n/\nDENSITY\n1* "
        << 1020 * in.density << " /\n"
        << "REGIONS\nPVTNUM\n84*1 42*2 /\nSOLUTION\nEQUIL\n"
        << 1990 * in.length << ' ' << 200 * in.pressure << " /\nSUMMARY\nFWIP\n"
        << "SCHEDULE\nWELSPECS\nI G 2 2 " << 1980 * in.length
        << " /\nP G 6 5 /\nH G 5 2 /\n/\nCOMPDAT\nI 2* 1 3 OPEN 2* " << 0.2 * in.length << " 1* "
        << draw(-2, 2) << " /\nP 2* 1 1 OPEN 1* " << draw(3, 9) * rate / in.pressure
        << " /\nH 2* 3 3 OPEN 6* X /\nH 6 2 3 3 OPEN 6* X /\n/\n";
    for (int period = 0; period < 3; ++period)
      {
        const std::array<double, 4> data = {draw(100, 400) * rate,
                                            draw(215, 240) * in.pressure,
                                            draw(100, 400) * rate,
                                            draw(160, 185) * in.pressure};
        out << "WCONINJE\nI WATER OPEN RATE " << data[0] << " 1* " << data[1]
            << " /\n/\nWCONPROD\nP OPEN WRAT 1* " << data[2] << " 3* " << data[3] << " /\nH "
            << (period == 1 ? "OPEN" : "STOP") << " BHP 5* " << 195 * in.pressure << " /\n/\n"
            << (period == 2 ? "COMPDAT\nP 2* 3 3 /\n/\n" : "") << "TSTEP\n"
            << n_steps << '*' << 8 * in.time / n_steps << " /\n";
      }
    return out.str();
  }

  /// The wells of a @p result in other units, at every @p stride-th step, must be those of the
  /// metric @p reference within this share of 400 m^3 a day and of 50 bar.
  void
  check_same_wells(const DeckResult &result,
                   const DeckSystem &in,
                   const int         stride,
                   const DeckResult &reference,
                   const double      tolerance)
  {
    for (int step = 0; step < int(reference.steps.size()); ++step)
      for (const auto &[name, well] : reference.steps[step].wells)
        {
          BOOST_TEST_INFO_SCOPE(in.name << ", every " << stride << ", step " << step << ", well "
                                        << name);
          const DeckWellState &other = result.well(name, stride * (step + 1) - 1);
          BOOST_CHECK_SMALL(other.rate * in.time / in.volume - well.rate, 400 * tolerance);
          BOOST_CHECK_SMALL(other.pressure / in.pressure - well.pressure, 50 * tolerance);
        }
  }
} // namespace

BOOST_AUTO_TEST_SUITE(laws)

BOOST_AUTO_TEST_CASE(a_deck_keeps_its_liquid_and_depends_on_no_units_ranks_or_steps)
{
  for (unsigned int seed = 0; seed < 4; ++seed)
    {
      BOOST_TEST_INFO_SCOPE("deck " << seed);
      const std::string stabilization = seed % 3 == 1 ? "cellwise" : "";
      const DeckResult  reference =
        run_deck(random_deck(seed, metric_system, 2), stabilization, MPI_COMM_SELF);
      const DeckSystem &other = seed % 2 == 0 ? field_system : lab_system;
      check_same_wells(
        run_deck(random_deck(seed, other, 2), stabilization), other, 1, reference, 1e-4);
      check_same_wells(run_deck(random_deck(seed, metric_system, 12), stabilization, MPI_COMM_SELF),
                       metric_system,
                       6,
                       reference,
                       0.01);

      const auto lost = [](const DeckStep &step) {
        double sum = -step.summary[0];
        for (const auto &[name, well] : step.wells)
          sum += well.injected - well.produced;
        return sum;
      };
      BOOST_CHECK_SMALL(lost(reference.steps.back()) - lost(reference.steps.front()),
                        1e-5 * reference.well("P").produced);
    }
}

BOOST_AUTO_TEST_SUITE_END()
