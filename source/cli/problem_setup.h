#pragma once

#include <mfdeal/solve.h>

#include "domain.h"

namespace MFD::CLI
{
  /// The problem that the options describe on the domain's current mesh. Collective.
  template <int dim>
  Problem<dim>
  make_problem(const Options &options, const Domain<dim> &domain);

  /// The solver settings that the options describe, with progress reports on long runs.
  template <int dim>
  Settings<dim>
  make_settings(const Options &options);

  /// The method that the options ask for, or that suits @p problem.
  Method
  choose_method(const Options &options, bool has_advection);
} // namespace MFD::CLI
