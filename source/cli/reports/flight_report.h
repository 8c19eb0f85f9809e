#pragma once

#include <mfdeal/transport/flight_times.h>

#include "report.h"

namespace MFD::CLI
{
  /// Adds the @p times to a @p report, and prints them. The sides are named by their @p groups, and
  /// the end that is neither a side nor a well has the name of the @p rest.
  void
  report_flight_times(const FlightTimes                         &times,
                      const std::map<BoundaryId, BoundaryGroup> &groups,
                      const std::string                         &rest,
                      Json                                      &report);

  /// Writes the pairs of such a @p report as a part of a page, if it has any.
  void
  write_flight_table(std::ostream &out, const Json &report);
} // namespace MFD::CLI
