#pragma once

#include "rock_column.h"

namespace MFD::internal
{
  /// The heat kernel across a RockColumn, by finite volumes on its layers: the solution of
  /// k_lateral dg/dt = d/dz (k_normal dg/dz), at times that double.
  class ColumnKernel
  {
  public:
    /// By time and by layer.
    using Table = std::vector<std::vector<double>>;

    /// The @p times double from one to the next.
    ColumnKernel(const RockColumn &column, const std::vector<double> &times);

    /// g, if at first k_lateral g is even between two heights, and its integral is 1.
    Table
    spread(double bottom, double top) const;

  private:
    void
    solve(const std::vector<double> &inverses, double step, std::vector<double> &g) const;

    const std::vector<RockColumn::Layer> layers;

    /// By layer.
    std::vector<double> capacities;

    /// By interface, the bottom and the top included.
    std::vector<double> conductances;

    /// By time: the length of its implicit stages, and the factors of their matrix.
    std::vector<double> stages;
    Table               inverse_pivots;
  };
} // namespace MFD::internal
