#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/local/mixed_values.h>

namespace MFD::internal
{
  /// Throws unless the @p barrier is valid.
  inline void
  check_barrier(const Barrier &barrier)
  {
    AssertThrow(barrier.is_valid(),
                ExcInput("A barrier has the resistance ",
                         barrier.resistance,
                         " and the multiplier ",
                         barrier.multiplier,
                         "."));
  }

  /// Gives the inverse flux inner product @p W of a cell its half of the @p barriers, one on each
  /// of its faces. doc/reservoirs.md has the formulas.
  template <int dim>
  void
  add_barriers(const MixedValues<dim>         &values,
               const SymmetricTensor<2, dim>  &K,
               const ArrayView<const Barrier> &barriers,
               FullMatrix<double>             &W);

  /// For each mode, the resistance that add_barriers() puts in series.
  template <int dim>
  std::vector<double>
  series_resistances(const MixedValues<dim>         &values,
                     const SymmetricTensor<2, dim>  &K,
                     const ArrayView<const Barrier> &barriers);

  /// For each mode, the two-point resistance from the centroid through the cell's half of the
  /// @p barriers. It is infinite at a seal.
  template <int dim>
  std::vector<double>
  two_point_resistances(const MixedValues<dim>         &values,
                        const SymmetricTensor<2, dim>  &K,
                        const ArrayView<const Barrier> &barriers);
} // namespace MFD::internal
