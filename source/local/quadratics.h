#pragma once

#include <mfdeal/base/types.h>

#include <array>
#include <numeric>

// The quadratics y . B_k y / 2, with an orthonormal basis B_k of the symmetric matrices.
namespace MFD::internal::Quadratics
{
  /// The number of the B_k: first the squares, then the products.
  template <int dim>
  inline constexpr unsigned int n_quadratics = dim *(dim + 1) / 2;

  /// The two axes of each B_k.
  template <int dim>
  inline constexpr std::array<std::array<unsigned int, 2>, 6> axes = {
    {{0, 0}, {1, 1}, {dim == 2 ? 0 : 2, dim - 1}, {0, 1}, {0, 2}, {1, 2}}};

  /// B_k is this times (e_a e_b^T + e_b e_a^T), with its axes a and b.
  template <int dim>
  constexpr double
  scale(const unsigned int k)
  {
    return k < dim ? 0.5 : M_SQRT1_2;
  }

  /// tr(B_k K B_l).
  template <int dim>
  double
  true_energy(const Tensor<2, dim> &K, const unsigned int k, const unsigned int l)
  {
    const auto [a, b] = axes<dim>[k];
    const auto [c, d] = axes<dim>[l];
    return scale<dim>(k) * scale<dim>(l) *
           ((b == c ? K[a][d] : 0) + (b == d ? K[a][c] : 0) + (a == c ? K[b][d] : 0) +
            (a == d ? K[b][c] : 0));
  }

  /// A matrix with a row and a column for each.
  template <int dim>
  using Square = std::array<std::array<double, n_quadratics<dim>>, n_quadratics<dim>>;

  /**
   * Adds to @p sum a price for the quadratics that are cheap, since K is weak along them, but
   * that the vertices barely see. Large multiples of them could otherwise explain away any
   * residual.
   * @p seen is Q^T Q.
   */
  template <int dim>
  void
  add_surcharge(const Tensor<2, dim> &K, const Square<dim> &seen, Square<dim> &sum)
  {
    // With half of the first, gradients on randomly warped cells begin to suffer.
    constexpr double       most_of_weakest = 40, most_of_trace = 0.1;
    constexpr unsigned int m     = n_quadratics<dim>;
    const double           trace = dealii::trace(K);
    Tensor<2, dim>         weak =
      dealii::invert(K + 1e-7 * trace * Tensor<2, dim>(dealii::unit_symmetric_tensor<dim>()));
    const double weakest = dealii::trace(weak) / weak.norm_square(),
                 price =
                   std::min(most_of_weakest * weakest, most_of_trace * (trace - 3 * dim * weakest));
    if (price <= 0)
      return;
    weak *= weakest; // nearly the projection onto the weak directions

    double total = 0, square = 0;
    for (unsigned int k = 0; k < m; ++k)
      {
        total += seen[k][k];
        square += std::inner_product(seen[k].begin(), seen[k].end(), seen[k].begin(), 0.);
      }
    // Row k: the part of B_k along the weak directions, less what the vertices see of it.
    Square<dim> unseen{};
    for (unsigned int k = 0; k < m; ++k)
      for (unsigned int l = 0; l < m; ++l)
        {
          const auto [a, b] = axes<dim>[k];
          const auto [c, d] = axes<dim>[l];
          const double part =
            2 * scale<dim>(k) * scale<dim>(l) * (weak[a][c] * weak[b][d] + weak[a][d] * weak[b][c]);
          unseen[k][l] += part;
          for (unsigned int j = 0; j < m && square > 0; ++j)
            unseen[k][j] -= part * total / square * seen[l][j];
        }
    for (unsigned int k = 0; k < m; ++k)
      for (unsigned int l = 0; l < m; ++l)
        sum[k][l] +=
          price * std::inner_product(unseen[k].begin(), unseen[k].end(), unseen[l].begin(), 0.);
  }

} // namespace MFD::internal::Quadratics
