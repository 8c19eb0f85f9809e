#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /**
   * A thin sheet on a face that hinders the flow, such as a fault's gouge or a shale. u jumps
   * across it by the flux density times
   *
   *     resistance + (1 / multiplier - 1) (d1 / k1 + d2 / k2),
   *
   * where each of the two cells has its centroid at the distance d from the face, and k = n . K n.
   */
  struct Barrier
  {
    /// One that nothing passes.
    static Barrier
    seal()
    {
      return {0, 0};
    }

    /// The sheet's thickness over its K. It is not negative, and may be infinite.
    double resistance = 0;

    /// The factor on the two cells' transmissibility, as reservoir decks give it. It is not
    /// negative.
    double multiplier = 1;

    /// Whether both numbers are in their range.
    bool
    is_valid() const
    {
      return resistance >= 0 && multiplier >= 0 && std::isfinite(multiplier);
    }

    /// Whether it changes nothing.
    bool
    is_absent() const
    {
      return resistance == 0 && multiplier == 1;
    }

    /// Whether nothing passes.
    bool
    is_seal() const
    {
      return std::isinf(resistance) || multiplier == 0;
    }
  };

  /// The Barrier on the inner face f of an owned cell of the finest mesh. Both cells of a face must
  /// give the same.
  template <int dim>
  using Barriers = std::function<Barrier(const CellAccessor<dim> &cell, unsigned int f)>;
} // namespace MFD
