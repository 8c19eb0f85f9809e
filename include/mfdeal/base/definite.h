#pragma once

#include <mfdeal/base/types.h>

// Positive definite tensors.
namespace MFD::internal
{
  /// Whether @p K is finite and positive definite.
  template <int dim>
  bool
  is_definite(const SymmetricTensor<2, dim> &K)
  {
    // The pivots of Cholesky's method, each against its own diagonal entry.
    Tensor<2, dim> rest = K;
    for (unsigned int k = 0; k < dim; ++k)
      {
        if (!(std::isfinite(K[k][k]) && rest[k][k] > 1e-14 * std::abs(K[k][k])))
          return false;
        for (unsigned int i = k + 1; i < dim; ++i)
          rest[i] -= rest[i][k] / rest[k][k] * rest[k];
      }
    return true;
  }

  /// L^-1, where L L^T is the positive definite @p tensor. Pivots that rounding has spoilt are
  /// raised.
  template <int dim>
  Tensor<2, dim>
  inverse_cholesky_factor(const SymmetricTensor<2, dim> &tensor)
  {
    Tensor<2, dim> rest = tensor, inverse;
    for (unsigned int k = 0; k < dim; ++k)
      inverse[k][k] = 1;
    for (unsigned int k = 0; k < dim; ++k)
      {
        const double reciprocal = 1 / std::max(rest[k][k], 1e-15 * tensor[k][k]);
        for (unsigned int i = k + 1; i < dim; ++i)
          {
            const double factor = rest[i][k] * reciprocal;
            rest[i] -= factor * rest[k];
            inverse[i] -= factor * inverse[k];
          }
        inverse[k] *= std::sqrt(reciprocal);
      }
    return inverse;
  }
} // namespace MFD::internal
