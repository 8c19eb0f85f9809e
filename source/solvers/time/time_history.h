#pragma once

#include <mfdeal/base/types.h>

#include <deque>
#include <vector>

#include "solvers/terms/allowed_range.h"

namespace MFD::internal
{
  /// u at one time: its mean on each owned cell, and with the nodal method its vertex values.
  struct TimeState
  {
    std::vector<double> cells, vertices;
  };

  /// Within a step, du/dt is rate (u - past). In a steady problem the rate is 0.
  struct TimeStep
  {
    double    rate = 0;
    TimeState past = {};

    /// A value near the past ones, the same on all ranks. The storage term is computed from
    /// differences to it, so that a large constant part of u costs no digits.
    double reference = 0;

    /// The largest flow through the model in any step so far.
    double peak_flow = 0;

    /// What the initial state and the data of the earlier steps allow.
    AllowedRange range = {};
  };

  /// What the second-order backward difference formula, with steps of any length, keeps of the
  /// past.
  class TimeHistory
  {
  public:
    explicit TimeHistory(TimeState initial)
      : present(std::move(initial))
    {
    }

    double
    time() const
    {
      return now;
    }

    const TimeState &
    state() const
    {
      return present;
    }

    /// Returns the length of the last step if @p length differs from it only by rounding, which
    /// saves a new matrix. Otherwise it returns @p length.
    double
    snapped(double length) const;

    /// Whether the formula can take a step of this @p length: it needs an earlier one that is not
    /// much shorter.
    bool
    can_step(double length) const;

    /// The formula for a step of this @p length, without TimeStep::reference.
    TimeStep
    step(double length) const;

    /// The owned degrees of freedom at the end of a step of this @p length, extrapolated from the
    /// last few; empty before the first.
    std::vector<double>
    guess(double length) const;

    /// Whether guess() has anything to go on.
    bool
    has_dofs() const
    {
      return !recent.empty();
    }

    /// Drops the degrees of freedom so far, which are no longer those of the method.
    void
    forget_dofs()
    {
      recent.clear();
    }

    /// Records the end of a step.
    void
    accept(double length, TimeState state, std::vector<double> dofs);

  private:
    double    now = 0, last_length = 0;
    TimeState present, before;

    /// The last times, each with its degrees of freedom.
    std::deque<std::pair<double, std::vector<double>>> recent;
  };
} // namespace MFD::internal
