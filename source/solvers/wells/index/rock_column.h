#pragma once

#include <mfdeal/base/types.h>

#include <algorithm>
#include <array>
#include <vector>

namespace MFD::internal
{
  /// Flat layers that have no end sideways. The last coordinate is the height.
  struct RockColumn
  {
    struct Layer
    {
      double bottom, top;

      /// K along the layer, and across it.
      double lateral, normal;

      /// That of a barrier on its top.
      double resistance = 0;

      double
      thickness() const
      {
        return top - bottom;
      }

      /// The length of its part between two heights.
      double
      overlap(const double low, const double high) const
      {
        return std::max(std::min(high, top) - std::max(low, bottom), 0.);
      }
    };

    /// From the bottom up.
    std::vector<Layer> layers;

    /// Whether u is 0 at the bottom, and at the top. Otherwise nothing flows there.
    std::array<bool, 2> is_fixed{};
  };
} // namespace MFD::internal
