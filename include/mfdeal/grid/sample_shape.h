#pragma once

#include <mfdeal/grid/corner_point.h>

#include <optional>

namespace MFD
{
  /// The box that a sample of rock stands for, holes included. Across its axis d lie the sides with
  /// the boundary ids 2 d and 2 d + 1.
  template <int dim>
  struct SampleShape
  {
    /// Row d is the area vector of these sides, from the first toward the second.
    Tensor<2, dim> areas;

    /// Row d leads from the middle of the first to that of the second.
    Tensor<2, dim> spans;

    /// The volume.
    double volume = 0;
  };

  /**
   * The shape of the smallest box in i, j, k that holds the active cells of a @p grid. Where two
   * opposite sides differ, their areas are projected along their mean normal, and the harmonic mean
   * is taken.
   */
  SampleShape<3>
  sample_shape(const CornerPointGrid &grid);

  /**
   * Cuts a @p grid down to the depths between the deepest point of its top and the shallowest of
   * its bottom, so that these become flat. Where a slab along the mean dip is over twice as thick,
   * it takes that. Returns the two depths, at the first column, or nothing if top and bottom were
   * plane and parallel already. Throws an ExcInput if nothing would be left.
   */
  std::optional<std::array<double, 2>>
  clip_to_slab(CornerPointGrid &grid);
} // namespace MFD
