#pragma once

#include "simulation/unit_system.h"

// What the PROPS and SOLUTION sections say of a liquid and its rock, in the deck's units.
namespace MFD::internal
{
  /// A quantity that grows with the pressure p as 1 + x + x^2 / 2, with x = compressibility (p -
  /// reference).
  struct Expansion
  {
    double
    at(const double pressure) const
    {
      const double x = compressibility * (pressure - reference);
      return 1 + x + 0.5 * x * x;
    }

    double
    slope_at(const double pressure) const
    {
      return compressibility * (1 + compressibility * (pressure - reference));
    }

    double reference = 0, compressibility = 0;
  };

  /// One record of PVTW or PVCDO, with its density.
  struct Liquid
  {
    /// 1 / B: the surface volume of a unit volume in the reservoir.
    double
    shrinkage(const double pressure) const
    {
      return expansion.at(pressure) / volume_factor;
    }

    /// 1 / (B mu).
    double
    mobility(const double pressure) const
    {
      return Expansion{expansion.reference, expansion.compressibility - viscosibility}.at(
               pressure) /
             (volume_factor * viscosity);
    }

    Expansion expansion;
    double    volume_factor, viscosity, viscosibility, surface_density = 0;
  };

  /// A pressure at a depth, in the unit of the grid.
  struct Datum
  {
    double depth, pressure;
  };

  struct FluidTables
  {
    /// Throws if the deck lacks its phase, or what that needs.
    FluidTables(const RunInput &input, const UnitSystem &units);

    /// W for water, or O for oil.
    char phase;

    /// By PVTNUM, by the array of #rock_regions, and by EQLNUM.
    std::vector<Liquid>    liquids;
    std::vector<Expansion> rocks;
    std::vector<Datum>     datums;

    std::string rock_regions = "PVTNUM";
  };
} // namespace MFD::internal
