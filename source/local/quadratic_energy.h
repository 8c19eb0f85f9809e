#pragma once

#include <mfdeal/local/nodal_values.h>

namespace MFD::internal
{
  /// Adds the nodal term of ScaledStabilization to @p matrix.
  template <int dim>
  void
  add_quadratic_energy(const NodalValues<dim>        &values,
                       const SymmetricTensor<2, dim> &K,
                       FullMatrix<double>            &matrix);
} // namespace MFD::internal
