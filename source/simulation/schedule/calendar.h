#pragma once

#include "io/deck/records.h"

namespace MFD::internal
{
  /// The days from some fixed date to the one in a @p record of START or DATES, with its time of
  /// day.
  double
  day_number(const Record &record);
} // namespace MFD::internal
