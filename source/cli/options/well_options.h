#pragma once

#include <mfdeal/solvers/well.h>

#include "options.h"

namespace MFD::CLI
{
  /// The wells that --well gives. One that the @p schedule has may lack its control.
  template <int dim>
  Wells<dim>
  parse_wells(const Options &options, const WellSchedule &schedule);
} // namespace MFD::CLI
