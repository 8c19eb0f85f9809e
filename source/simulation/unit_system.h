#pragma once

#include <mfdeal/simulation/deck_units.h>

#include "io/deck/run_input.h"

namespace MFD::internal
{
  /// The units of a deck, with some fixed quantities in them.
  struct UnitSystem
  {
    static UnitSystem
    of(const RunInput &input)
    {
      AssertThrow(input.places.count("PVT-M") == 0,
                  input.error("PVT-M", "", "only METRIC, FIELD and LAB units can be run."));
      constexpr double gravity = 9.80665, atmosphere = 101325, foot = 0.3048, pound = 0.45359237,
                       psi = pound * gravity / (0.0254 * 0.0254);
      const auto make =
        [&](DeckUnits names, const double pressure, const double density, const double length) {
          return UnitSystem{std::move(names),
                            1e5 / pressure,
                            atmosphere / pressure,
                            1 / density,
                            foot / length,
                            input.find("NOGRAV") != nullptr ?
                              0 :
                              gravity * density * length / (pressure * input.length)};
        };
      if (input.system_unit == "FEET")
        return make({"FIELD", "PSIA", "DAYS", "STB", "STB/DAY", "RB", "RB/DAY"},
                    psi,
                    pound / (foot * foot * foot),
                    foot);
      if (input.system_unit == "CM")
        return make({"LAB", "ATMA", "HOURS", "SCC", "SCC/HR", "RCC", "RCC/HR", 1. / 24},
                    atmosphere,
                    1000,
                    0.01);
      return make({"METRIC", "BARSA", "DAYS", "SM3", "SM3/DAY", "RM3", "RM3/DAY"}, 1e5, 1, 1);
    }

    DeckUnits names;
    double    bar, atmosphere, kilogram_per_cubic_metre, foot;

    /// The rise of the pressure in a liquid of unit density, per unit of the grid's depths. Zero
    /// with NOGRAV.
    double gravity;
  };
} // namespace MFD::internal
