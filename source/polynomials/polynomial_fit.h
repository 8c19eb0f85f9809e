#pragma once

#include "moments.h"

namespace MFD::internal
{
  /// Gives CellPolynomials, on one cell after another, the one that comes closest to some weighted
  /// samples: all of a value, or all of a gradient.
  template <int dim>
  class PolynomialFit
  {
  public:
    explicit PolynomialFit(CellPolynomials<dim> &result)
      : result(result)
      , n(result.n_coefficients())
      , values(n)
    {
    }

    /// Starts on an owned @p cell.
    void
    reinit(const CellAccessor<dim> &cell);

    void
    add_value(const Point<dim> &point, double weight, double value);

    /// The polynomial then has the mean zero, and is closest in the energy of @p K.
    void
    add_gradient(const Point<dim>              &point,
                 double                         weight,
                 const Tensor<1, dim>          &gradient,
                 const SymmetricTensor<2, dim> &K);

    /// Sets the cell's polynomial.
    void
    finish();

  private:
    CellPolynomials<dim>            &result;
    const Index                      n;
    std::optional<CellAccessor<dim>> cell;
    PaddedMatrix                     matrix, rhs;

    /// The monomials at a point; and with gradients, their weighted sums.
    std::vector<double>         values, sums;
    std::vector<Tensor<1, dim>> gradients;
  };
} // namespace MFD::internal
