#pragma once

#include <mfdeal/base/types.h>

#include <array>
#include <vector>

namespace MFD::internal
{
  /// A rule on a simplex with @p n corners: barycentric coordinates, and weights that sum to 1.
  template <int n>
  using SimplexRule = std::vector<std::pair<std::array<double, n>, double>>;

  /// The highest degree of a rule: that of the squared error of a method of the highest_degree.
  inline constexpr unsigned int highest_rule_degree = 2 * highest_degree + 2;

  /// One with positive weights that is exact up to this @p degree. Up to 10 it is symmetric.
  template <int n>
  const SimplexRule<n> &
  exact_simplex_rule(unsigned int degree);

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
