#pragma once

#include <mfdeal/base/types.h>

#include <vector>

namespace MFD
{
  /**
   * One polynomial on each owned cell, in coordinates @f$ y = F (x - x_0) @f$ of the cell's own.
   * The monomials come by rising degree, and within one degree by falling exponents:
   * @f[ 1, \; y_1, \; y_2, \; y_3, \; y_1^2, \; y_1 y_2, \; y_1 y_3, \; y_2^2, \; \dots @f]
   *
   *     const double u = solution.values[cell] + solution.polynomials.value(cell, x);
   */
  template <int dim>
  struct CellPolynomials
  {
    /// None.
    CellPolynomials() = default;

    /// Zeros of this @p degree on @p n_cells.
    CellPolynomials(unsigned int degree, Index n_cells);

    /// Whether there are any. The same on all ranks.
    bool
    exist() const
    {
      return degree > 1;
    }

    /// The number of coefficients of each.
    Index
    n_coefficients() const;

    /// That of @p cell at a @p point.
    double
    value(Index cell, const Point<dim> &point) const;

    /// Its gradient.
    Tensor<1, dim>
    gradient(Index cell, const Point<dim> &point) const;

    /// Their degree, or 1 if there are none.
    unsigned int degree = 1;

    /// For each cell, x_0.
    std::vector<Point<dim>> origins;

    /// For each cell, F. It gives the cell the inertia of a ball.
    std::vector<Tensor<2, dim>> frames;

    /// Cell by cell.
    std::vector<double> coefficients;
  };
} // namespace MFD
