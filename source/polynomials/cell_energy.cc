#include "cell_energy.h"

namespace MFD::internal
{
  template <int dim>
  void
  CellDiffusionMatrix<dim>::reinit(const CellOperators<dim> &cell, const SymmetricTensor<2, dim> &K)
  {
    volume = cell.volume;
    mean   = K;
    matrix.reinit(0, 0);
  }

  template <int dim>
  void
  CellDiffusionMatrix<dim>::reinit(const CellOperators<dim> &cell, const PaddedMatrix &moments)
  {
    const Index n = cell.n_low;
    volume        = cell.volume;
    matrix.reinit(dim * n, dim * n);
    for (unsigned int component = 0; component < mean.n_independent_components; ++component)
      {
        mean.access_raw_entry(component) = moments[component][0];
        gram.reinit(n, n);
        for (Index i = 0; i < n; ++i)
          for (Index j = 0; j < n; ++j)
            gram[i][j] = moments[component][Monomials<dim>::product(i, j)];
        half.reinit(n, n);
        add_product(cell.basis, gram, half, volume);
        block.reinit(n, n);
        add_row_products(half, cell.basis, block);
        const dealii::TableIndices<2> axes = mean.unrolled_to_component_indices(component);
        for (Index i = 0; i < n; ++i)
          for (Index j = 0; j < n; ++j)
            matrix[axes[0] * n + i][axes[1] * n + j] = matrix[axes[1] * n + j][axes[0] * n + i] =
              block[i][j];
      }
    if (!factorize(block = matrix))
      matrix.reinit(0, 0);
  }

  template <int dim>
  void
  CellDiffusionMatrix<dim>::multiply(const PaddedMatrix &vectors, PaddedMatrix &result) const
  {
    result.reinit(vectors.m(), vectors.n());
    if (!is_constant())
      return add_product(matrix, vectors, result);
    const Index n = vectors.m() / dim;
    for (unsigned int a = 0; a < dim; ++a)
      for (unsigned int b = 0; b < dim; ++b)
        if (mean[a][b] != 0)
          add_multiple(volume * mean[a][b], vectors[b * n], n * result.stride(), result[a * n]);
  }

  template <int dim>
  void
  CellEnergy<dim>::reinit(const CellOperators<dim> &cell, const Index n_outer)
  {
    inner.reinit(cell.n_variations, cell.n_variations);
    coupling.reinit(cell.n_variations, n_outer);
    outer.reinit(n_outer, n_outer);
  }

  template <int dim>
  void
  CellEnergy<dim>::add_consistent_term(const CellOperators<dim>       &cell,
                                       const CellDiffusionMatrix<dim> &K)
  {
    K.multiply(cell.cell_gradient, weighted);
    add_transposed_product(cell.cell_gradient, weighted, inner);
    K.multiply(cell.face_gradient, weighted);
    add_transposed_product(cell.cell_gradient, weighted, coupling);
    add_transposed_product(cell.face_gradient, weighted, outer);
  }

  template <int dim>
  void
  CellEnergy<dim>::add_stability_term(const CellOperators<dim>      &cell,
                                      const SymmetricTensor<2, dim> &K)
  {
    // On a cube a face then weighs five times its two-point conductance.
    constexpr double face_factor = 3;
    weighted.reinit(cell.n_drops, cell.n_variations);
    for (const auto &face : cell.faces)
      {
        const double weight = face_factor * (K * face.normals_over_width);
        add_multiple(weight,
                     cell.traces[face.begin],
                     (face.end - face.begin) * weighted.stride(),
                     weighted[face.begin]);
        for (Index i = face.begin; i < face.end; ++i)
          {
            outer[i][i] += weight;
            for (Index j = 0; j < cell.n_variations; ++j)
              coupling[j][i] -= weighted[i][j];
          }
      }
    add_transposed_product(cell.traces, weighted, inner);

    // Only the monomials of degree N + 1 have a gradient that pi does not keep.
    const Tensor<2, dim> turned =
      cell.volume * (cell.frame * Tensor<2, dim>(K) * dealii::transpose(cell.frame));
    const auto for_each_derivative = [&](const auto &visit) {
      for (Index i = cell.n_result; i < cell.n_variations; ++i)
        for (unsigned int d = 0; d < dim; ++d)
          if (const unsigned int exponent = Monomials<dim>::exponents(i + 1)[d]; exponent > 0)
            visit(i, d, double(exponent), Monomials<dim>::quotient(i + 1, d) - cell.n_low);
    };
    for_each_derivative([&](const Index i, const unsigned int a, const double left, const Index k) {
      for_each_derivative(
        [&](const Index j, const unsigned int b, const double right, const Index l) {
          inner[i][j] += left * right * turned[a][b] * cell.remainders[k][l];
        });
    });
  }

  template class CellDiffusionMatrix<2>;
  template class CellDiffusionMatrix<3>;
  template class CellEnergy<2>;
  template class CellEnergy<3>;
} // namespace MFD::internal
