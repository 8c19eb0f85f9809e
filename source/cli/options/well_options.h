#pragma once

#include <mfdeal/solvers/well.h>

#include "options.h"

namespace MFD::CLI
{
  /// The wells that --well gives.
  template <int dim>
  Wells<dim>
  parse_wells(const Options &options);
} // namespace MFD::CLI
