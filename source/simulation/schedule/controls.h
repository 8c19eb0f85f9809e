#pragma once

#include "deck_well.h"
#include "io/deck/records.h"
#include "simulation/unit_system.h"

namespace MFD::internal
{
  /// Carries out the keywords that say how a well is run. Its errors leave out the place.
  class ControlReader
  {
  public:
    /// Takes the name of a part of a keyword that is not applied.
    using Objection = std::function<void(const std::string &)>;

    /// The @p phase is W or O.
    ControlReader(const char phase, const UnitSystem &units, Objection object)
      : phase_rate(std::string(1, phase) + "RAT")
      , units(units)
      , object(std::move(object))
    {
    }

    /// One record of WCONPROD, WCONINJE, WCONHIST, WCONINJH or WELTARG.
    void
    apply(const std::string &keyword, const Record &record, DeckWell &well) const;

    /// The record of WHISTCTL.
    void
    set_history_mode(const Record &record);

    /// The status in item @p i.
    DeckWell::Status
    status_in(const Record &record, std::size_t i, const std::string &fallback) const;

  private:
    void
    produce(const Record &record, DeckWell &well) const;
    void
    inject(const Record &record, DeckWell &well) const;
    void
    produce_as_observed(const Record &record, DeckWell &well) const;
    void
    inject_as_observed(const Record &record, DeckWell &well) const;
    void
    set_target(const Record &record, DeckWell &well) const;
    void
    check_fluid(const Record &record) const;
    double
    default_pressure(bool is_injector) const;

    /// WRAT or ORAT.
    const std::string phase_rate;
    const UnitSystem &units;
    const Objection   object;

    /// What replaces the mode of WCONHIST, or NONE.
    std::string history_mode = "NONE";
  };
} // namespace MFD::internal
