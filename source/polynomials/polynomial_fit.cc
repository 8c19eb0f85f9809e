#include "polynomial_fit.h"

namespace MFD::internal
{
  template <int dim>
  void
  PolynomialFit<dim>::reinit(const CellAccessor<dim> &next)
  {
    cell.emplace(next);
    result.origins[next.index()] = next.centroid();
    result.frames[next.index()]  = cell_frame(next);
    matrix.reinit(n, n);
    rhs.reinit(n, 1);
    sums.clear();
  }

  template <int dim>
  void
  PolynomialFit<dim>::add_value(const Point<dim> &point, const double weight, const double value)
  {
    Monomials<dim>::evaluate(
      result.frames[cell->index()] * (point - cell->centroid()), n, values.data());
    for (Index i = 0; i < n; ++i)
      {
        rhs[i][0] += weight * values[i] * value;
        for (Index j = i; j < n; ++j)
          matrix[i][j] += weight * values[i] * values[j];
      }
  }

  template <int dim>
  void
  PolynomialFit<dim>::add_gradient(const Point<dim>              &point,
                                   const double                   weight,
                                   const Tensor<1, dim>          &gradient,
                                   const SymmetricTensor<2, dim> &K)
  {
    const Tensor<2, dim> &frame = result.frames[cell->index()];
    Monomials<dim>::evaluate(frame * (point - cell->centroid()), n, values.data());
    sums.resize(n);
    gradients.assign(n, {});
    for (Index i = 0; i < n; ++i)
      {
        sums[i] += weight * values[i];
        for (unsigned int d = 0; d < dim; ++d)
          gradients[i] +=
            Monomials<dim>::exponents(i)[d] * values[Monomials<dim>::quotient(i, d)] * frame[d];
        const Tensor<1, dim> flux = weight * (K * gradients[i]);
        rhs[i][0] += flux * gradient;
        for (Index j = 0; j <= i; ++j)
          matrix[j][i] += flux * gradients[j];
      }
  }

  template <int dim>
  void
  PolynomialFit<dim>::finish()
  {
    if (!sums.empty())
      matrix[0][0] = 1;
    AssertThrow(factorize(matrix), too_distorted(*cell, result.degree));
    substitute_forward(matrix, rhs);
    substitute_backward(matrix, rhs);
    double *const coefficients = &result.coefficients[std::size_t(cell->index()) * n];
    for (Index i = 0; i < n; ++i)
      coefficients[i] = rhs[i][0];
    for (Index i = 1; i < sums.size(); ++i)
      coefficients[0] -= coefficients[i] * sums[i] / sums[0];
  }

  template class PolynomialFit<2>;
  template class PolynomialFit<3>;
} // namespace MFD::internal
