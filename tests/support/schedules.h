#pragma once

#include <mfdeal/simulation/deck_run.h>

#include "session.h"

// Whole decks of one liquid that the tests share.
namespace Testing
{
  /// The rate through a unit cube of 1 mD, at 1 cP and a drop of 1 bar, in m^3 a day.
  inline constexpr double darcy_metric = 9.869233e-16 * 1e5 / 1e-3 * 86400;

  /// The weight of 1 kg/m^3, in bar per metre.
  inline constexpr double gravity_metric = 9.80665e-5;

  /// A deck by its sections. As it stands, it is a tank of one cell, 100 by 50 by 10 m, with 10,000
  /// m^3 of pores at 200 bar.
  struct DeckText
  {
    /// The surface volume that the tank stores per bar.
    static constexpr double capacity = 1e4 * 1e-4 / 1.25;

    /// Peaceman's connection factor of its well, over B and the viscosity.
    static double
    well_index()
    {
      return darcy_metric * 2 * dealii::numbers::PI * 100 * 10 /
             std::log(0.14 * std::hypot(100, 50) / 0.1) / (1.25 * 2);
    }

    std::string
    text() const
    {
      return internal::concatenate("RUNSPEC\n",
                                   runspec,
                                   "GRID\n",
                                   grid,
                                   "PROPS\n",
                                   props,
                                   "REGIONS\n",
                                   regions,
                                   "SOLUTION\n",
                                   solution,
                                   "SUMMARY\n",
                                   summary,
                                   "SCHEDULE\n",
                                   wells,
                                   schedule,
                                   "END\n");
    }

    std::string runspec = "DIMENS\n1 1 1 /\nWATER\n",
                grid  = "EQUALS\nDX 100 /\nDY 50 /\nDZ 10 /\nTOPS 1995 4* 1 1 /\n/\nEQUALS\nPERMX "
                        "100 /\nPERMY 100 /\nPERMZ 10 /\nPORO 0.2 /\n/\n",
                props = "PVTW\n200 1.25 4e-5 2 /\nROCK\n200 6e-5 /\nDENSITY\n800 1000 /\n",
                regions = "", solution = "EQUIL\n2000 200 /\n", summary = "",
                wells    = "WELSPECS\nP G 1 1 /\n/\nCOMPDAT\nP 2* 1 1 OPEN 2* 0.2 /\n/\n",
                schedule = "WCONPROD\nP OPEN WRAT 1* 4 /\n/\nTSTEP\n2*1 /\n";
  };

  /// All steps of a run, and its warnings.
  struct DeckResult
  {
    const DeckWellState &
    well(const std::string &name, const int step = -1) const
    {
      return steps.at(step < 0 ? steps.size() - 1 : step).wells.at(name);
    }

    bool
    warns_of(const std::string &part) const
    {
      return internal::join(warnings).find(part) != std::string::npos;
    }

    std::vector<DeckStep>    steps;
    std::vector<std::string> warnings;

    /// The last values of the summary, by name.
    std::map<std::string, double> summary;
  };

  inline DeckResult
  run_deck(const std::string &text,
           const std::string &stabilization = "",
           MPI_Comm           communicator  = MPI_COMM_WORLD)
  {
    const Folder folder;
    DeckRun      run(DeckModel(folder.write("A.DATA", text), communicator, stabilization));
    DeckResult   result;
    while (!run.is_finished())
      result.steps.push_back(run.advance());
    result.warnings = run.warnings();
    for (std::size_t v = 0; v < run.summary_vectors().size(); ++v)
      result.summary[run.summary_vectors()[v].name()] = result.steps.back().summary[v];
    return result;
  }

  /// What an awk program in examples/demo prints.
  inline std::string
  demo_deck(const std::string &program)
  {
    const Folder folder;
    BOOST_REQUIRE(std::system(("awk -f '" MFDEAL_SOURCE_DIR "/examples/demo/" + program + "' >'" +
                               (folder / "deck") + "'")
                                .c_str()) == 0);
    return internal::read_text(folder / "deck");
  }
} // namespace Testing
