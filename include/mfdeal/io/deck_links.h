#pragma once

#include <mfdeal/local/barrier.h>

#include <boost/serialization/array.hpp>
#include <boost/serialization/vector.hpp>

namespace MFD::internal
{
  /// How a deck joins its cells, apart from their K. Cells have their numbers in the whole box, and
  /// arrays that would change nothing are empty.
  struct DeckLinks
  {
    /// Two cells, the lower number first.
    using Pair = std::array<Index, 2>;

    /// The barrier between two cells that does not follow from the #multipliers.
    struct Sheet
    {
      Pair    cells;
      Barrier barrier;

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &cells &barrier.resistance &barrier.multiplier;
      }
    };

    /// A connection that is no face.
    struct Conduit
    {
      Pair   cells;
      double conductance;

      /// Across a pinch-out, each half cell conducts h . K h. Otherwise both h are zero.
      std::array<Tensor<1, 3>, 2> halves;

      template <typename Archive>
      void
      serialize(Archive &archive, unsigned int /*version*/)
      {
        archive &cells &conductance &halves;
      }
    };

    /// The product of the #multipliers on the way from the @p first cell along @p axis to the
    /// @p second.
    double
    multiplier(const Index first, const Index second, const unsigned int axis) const
    {
      const std::vector<double> &minus = multipliers[2 * axis], &plus = multipliers[2 * axis + 1];
      return (plus.empty() ? 1 : plus[first]) * (minus.empty() ? 1 : minus[second]);
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &multipliers &is_closed &sheets &conduits;
    }

    /// On the sides I-, I+, J-, J+, K- and K+ of each cell, faults included.
    std::array<std::vector<double>, 6> multipliers;

    /// Along I, J and K: whether a cell has no K, and needs seals for that on slanted sides.
    std::array<std::vector<bool>, 3> is_closed;

    /// Sorted by their cells.
    std::vector<Sheet>   sheets;
    std::vector<Conduit> conduits;
  };
} // namespace MFD::internal
