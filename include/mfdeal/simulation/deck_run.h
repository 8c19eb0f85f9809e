#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/simulation/deck_model.h>
#include <mfdeal/transport/flight_times.h>

namespace MFD
{
  /// What a well of a deck does at the end of a step, in the deck's units.
  struct DeckWellState
  {
    /// At the surface; positive into the rock.
    double rate = 0;

    /// At its reference depth. In a well that is shut, that of the rock around it.
    double pressure = 0;

    /// The condition that holds. A well without a limit on its rate has its pressure as given.
    WellMode mode = WellMode::shut;

    /// The surface volume that it has injected since the start.
    double injected = 0;

    /// The one that it has produced.
    double produced = 0;
  };

  /// One column of a summary.
  struct SummaryVector
  {
    /// Such as FPR, WBHP or BPR.
    std::string keyword;

    /// The name of its well, or the number of its cell in the deck's order, from 1. Empty for the
    /// field.
    std::string subject;

    /// Such as BARSA.
    std::string unit;

    /// As in WBHP:PROD.
    std::string
    name() const
    {
      return subject.empty() ? keyword : keyword + ':' + subject;
    }
  };

  /// The results of one step of a deck's schedule. The same on all ranks.
  struct DeckStep
  {
    /// Its end, in the deck's unit.
    double time = 0;

    /// Those that are ever open to the rock.
    std::map<std::string, DeckWellState> wells;

    /// The mean over the pore volume.
    double mean_pressure = 0;

    /// The value of each of DeckRun::summary_vectors().
    std::vector<double> summary;

    /// Its Krylov iterations.
    unsigned int iterations = 0;

    /// Its Solution::balance.
    double balance = 0;
  };

  /**
   * Runs a DeckModel through its schedule, by the mixed method.
   *
   *     MFD::DeckRun run(MFD::DeckModel("FIELD.DATA", MPI_COMM_WORLD));
   *     while (!run.is_finished())
   *       std::cout << run.advance().wells.at("PROD").pressure << '\n';
   *
   * It takes shorter steps within those of the deck after a control has changed, and where a well
   * reaches or leaves its limit. Everything is collective, except for the accessors.
   */
  class DeckRun
  {
  public:
    /// With DeckModel::settings().
    explicit DeckRun(const DeckModel &model);

    /// With a change of those, whose stabilization should stay.
    DeckRun(const DeckModel &model, const Settings<3> &settings);

    /// Takes over @p other, which may then only be assigned to or destroyed.
    DeckRun(DeckRun &&other) noexcept;

    /// The same.
    DeckRun &
    operator=(DeckRun &&other) noexcept;

    /// Destructor.
    ~DeckRun();

    /// Whether all steps have been taken.
    bool
    is_finished() const;

    /// Takes the next step.
    DeckStep
    advance();

    /// What the SUMMARY section asks for, as far as it is offered.
    const std::vector<SummaryVector> &
    summary_vectors() const;

    /// The solution after the last step, with the cost and the worst doubts of all. Its fluxes are
    /// computed on demand, so this is collective too.
    const Solution<3> &
    solution() const;

    /// The same for write_vtu() or a TimeSeries, with the array `pressure` and those of the deck.
    CellOutput<3>
    output() const;

    /// The time_of_flight() in the flow of the last step, as if that lasted. It is in the deck's
    /// unit of time, and all volumes are at the surface. What the storage gives or takes is an end
    /// of its own.
    FlightTimes
    flight_times() const;

    /// Those of the model and of diagnose(), and one if the pressure has changed too much for a
    /// slightly compressible liquid.
    std::vector<std::string>
    warnings() const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };
} // namespace MFD
