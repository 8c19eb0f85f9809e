#pragma once

#include <mfdeal/local/quadrature.h>

namespace MFD::internal
{
  /// A rule on a simplex with @p n corners: barycentric coordinates, and weights that sum to 1.
  template <int n>
  using SimplexRule = std::vector<std::pair<std::array<double, n>, double>>;

  /// The rule that has this @p accuracy.
  template <int n>
  const SimplexRule<n> &
  simplex_rule(Accuracy accuracy);

  /// The point with the barycentric @p coordinates; one beyond those of the @p corners belongs to
  /// the origin.
  template <int dim, typename Coordinates>
  Tensor<1, dim>
  combine(const std::array<Tensor<1, dim>, std::size_t(dim)> &corners,
          const Coordinates                                  &coordinates)
  {
    Tensor<1, dim> sum;
    for (unsigned int i = 0; i < dim; ++i)
      sum += coordinates[i] * corners[i];
    return sum;
  }
} // namespace MFD::internal
