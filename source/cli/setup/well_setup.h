#pragma once

#include <mfdeal/solvers/solver.h>

#include "cli/options/options.h"

namespace MFD::CLI
{
  /// Gives a @p problem the wells of the options, and if it is transient their schedule. Unless the
  /// @p controls_vary in time, it notes limits that cannot act. Collective.
  template <int dim>
  void
  set_up_wells(const Options &options, bool controls_vary, Problem<dim> &problem);

  /// Gives a @p solver the controls and limits of --well, in options that are those of one time.
  template <int dim>
  void
  update_wells(const Options &now, Solver<dim> &solver);
} // namespace MFD::CLI
