#include <mfdeal/numerics/cell_polynomials.h>

#include <numeric>

#include "base/monomials.h"

namespace MFD
{
  using namespace internal;

  template <int dim>
  CellPolynomials<dim>::CellPolynomials(const unsigned int degree, const Index n_cells)
    : degree(degree)
    , origins(n_cells)
    , frames(n_cells)
    , coefficients(std::size_t(n_cells) * n_coefficients())
  {
  }

  template <int dim>
  Index
  CellPolynomials<dim>::n_coefficients() const
  {
    return Monomials<dim>::count(degree);
  }

  template <int dim>
  double
  CellPolynomials<dim>::value(const Index cell, const Point<dim> &point) const
  {
    AssertIndexRange(cell, origins.size());
    std::array<double, Monomials<dim>::count(highest_degree)> monomials;
    const std::size_t                                         n = n_coefficients();
    Monomials<dim>::evaluate(frames[cell] * (point - origins[cell]), n, monomials.data());
    return std::inner_product(
      monomials.begin(), monomials.begin() + n, &coefficients[cell * n], 0.);
  }

  template <int dim>
  Tensor<1, dim>
  CellPolynomials<dim>::gradient(const Index cell, const Point<dim> &point) const
  {
    AssertIndexRange(cell, origins.size());
    std::array<double, Monomials<dim>::first_of(highest_degree)> monomials;
    Monomials<dim>::evaluate(
      frames[cell] * (point - origins[cell]), Monomials<dim>::first_of(degree), monomials.data());
    const std::size_t n = n_coefficients();
    Tensor<1, dim>    slope;
    for (Index i = 1; i < n; ++i)
      for (unsigned int d = 0; d < dim; ++d)
        slope[d] += coefficients[cell * n + i] * Monomials<dim>::exponents(i)[d] *
                    monomials[Monomials<dim>::quotient(i, d)];
    return slope * frames[cell];
  }

  template struct CellPolynomials<2>;
  template struct CellPolynomials<3>;
} // namespace MFD
