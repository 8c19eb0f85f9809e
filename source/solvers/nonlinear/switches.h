#pragma once

#include <algorithm>
#include <vector>

namespace MFD::internal
{
  /// Notices when a tangent changes as that of a drain does which starts or stops. Newton's method
  /// follows such switches in few steps, and the iterates before them would only mislead it.
  class Switches
  {
  public:
    /// Notes the @p slopes of an iteration, and returns whether one has switched.
    bool
    watch(const std::vector<double> &slopes)
    {
      // The slope of a smooth law seldom changes as much from one iteration to the next.
      constexpr double least_factor = 4;

      bool has_switched = false;
      for (std::size_t k = 0; k < last.size(); ++k)
        {
          const auto [low, high] = std::minmax(last[k], slopes[k]);
          has_switched           = has_switched || high > least_factor * low;
        }
      last = slopes;
      return has_switched;
    }

  private:
    std::vector<double> last;
  };
} // namespace MFD::internal
