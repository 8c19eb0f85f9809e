#pragma once

#include "deck_well.h"
#include "simulation/unit_system.h"

namespace MFD::internal
{
  /// What the SCHEDULE section of a deck says.
  struct Schedule
  {
    /// For a liquid of this @p phase, W or O, in a grid of this @p size. It adds to
    /// RunInput::unapplied.
    Schedule(RunInput                   &input,
             const UnitSystem           &units,
             char                        phase,
             const std::array<Index, 3> &size);

    /// The names of the wells that match a @p pattern with * and ?.
    std::vector<std::string>
    matching(const std::string &pattern) const;

    /// The end of each step, in the deck's unit.
    std::vector<double> times;

    std::map<std::string, WellHistory> wells;
    std::vector<std::string>           notes;
  };
} // namespace MFD::internal
