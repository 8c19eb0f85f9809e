#pragma once

#include <mfdeal/solvers/solver.h>

#include "domain.h"

namespace MFD::CLI
{
  /// Completes the @p options of a --restart by its @p frame: the run keeps the frame's
  /// agglomerates.
  void
  follow_frame(const MeshFile &frame, Options &options);

  /// Gives a @p solver the state of --restart. For --initial @u on an output, it gets the slopes
  /// and the vertex values too. Collective.
  template <int dim>
  void
  resume_from_file(const Options &options, const Domain<dim> &domain, Solver<dim> &solver);
} // namespace MFD::CLI
