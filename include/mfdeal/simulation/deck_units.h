#pragma once

#include <string>

namespace MFD
{
  /// The units of a deck, under the names that a simulator's summary gives them.
  struct DeckUnits
  {
    /// METRIC, FIELD or LAB.
    std::string system;

    /// Such as BARSA.
    std::string pressure;

    /// DAYS or HOURS.
    std::string time;

    /// Of liquid at the surface, such as SM3.
    std::string volume;

    /// Of its rate.
    std::string rate;

    /// Of liquid in the reservoir, such as RM3.
    std::string reservoir_volume;

    /// Of its rate.
    std::string reservoir_rate;

    /// The unit of #time, in days.
    double days = 1;
  };
} // namespace MFD
