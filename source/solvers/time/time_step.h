#pragma once

#include <mfdeal/base/exceptions.h>

#include <vector>

#include "solvers/terms/allowed_range.h"

namespace MFD::internal
{
  /// u at one time: its mean on each owned cell, and with the nodal method its vertex values.
  struct TimeState
  {
    std::vector<double> cells, vertices;

    /// What a lumped storage adds to the vertex values within each cell, in the order of
    /// Mesh::all_cell_vertices(). It is empty unless the initial u jumps or bends within cells.
    std::vector<double> corners = {};

    /// With a degree N above 1: cell by cell, the factors on the centered monomials up to the
    /// degree N - 1.
    std::vector<double> variations = {};
  };

  /// One implicit stage of a time step, in which du/dt is rate (u - past). In a steady problem the
  /// rate is 0.
  struct TimeStep
  {
    double    rate = 0;
    TimeState past = {};

    /// The time from one result to the next, of which this stage is a part.
    double length = 0;

    /// The time from the last jump of a well's control to that result.
    double since_well_jump = HUGE_VAL;

    /// Whether the solution may lack its gradients and inner fluxes, as when only the next stage
    /// reads it.
    bool needs_only_values = false;

    /// A value near the past ones, the same on all ranks. The storage term is computed from
    /// differences to it, so that a large constant part of u costs no digits.
    double reference = 0;

    /// The largest flow through the model in any step so far.
    double peak_flow = 0;

    /// What the initial state and the data of the earlier steps allow.
    AllowedRange range = {};
  };

  /// The end of a step of this @p length from a @p start. Throws unless time moves on.
  inline double
  end_of_step(const double start, const double length)
  {
    const double end = start + length;
    AssertThrow(
      std::isfinite(length + 1 / length) && end > start,
      ExcInput("A time step must be positive, and not lost in rounding beside the time, but it is ",
               length,
               "."));
    return end;
  }
} // namespace MFD::internal
