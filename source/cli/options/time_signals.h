#pragma once

#include <functional>

#include "options.h"

namespace MFD::CLI
{
  /// A function of the time alone that shows how the formula of an #option changes.
  struct TimeSignal
  {
    std::string                   option;
    std::function<double(double)> value;
  };

  /// Those of all formulas with t: each as a whole at three points of the box from @p low to
  /// @p high, and its parts that do not depend on the place. A single comparison shows the ends of
  /// a pulse, however short that is.
  std::vector<TimeSignal>
  time_signals(const Options &options, const Point<3> &low, const Point<3> &high);
} // namespace MFD::CLI
