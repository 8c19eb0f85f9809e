#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/local/mixed_values.h>

namespace MFD::internal
{
  /// Gives the inverse flux inner product @p W of a cell its half of the @p barriers, one on each
  /// of its faces. doc/reservoirs.md has the formulas.
  template <int dim>
  void
  add_barriers(const MixedValues<dim>         &values,
               const SymmetricTensor<2, dim>  &K,
               const ArrayView<const Barrier> &barriers,
               FullMatrix<double>             &W);
} // namespace MFD::internal
