#pragma once

#include "cell_operators.h"

namespace MFD::internal
{
  /// K on one cell, as the inner product of the vectors of CellOperators.
  template <int dim>
  class CellDiffusionMatrix
  {
  public:
    /// For a constant @p K.
    void
    reinit(const CellOperators<dim> &cell, const SymmetricTensor<2, dim> &K);

    /// For one with these DataMoments::means(). It falls back on the mean where the negative
    /// weights of a non-convex cell meet a jump of K, and leave the product indefinite.
    void
    reinit(const CellOperators<dim> &cell, const PaddedMatrix &moments);

    /// Sets @p result to the integrals of K times each column of @p vectors, against the basis.
    void
    multiply(const PaddedMatrix &vectors, PaddedMatrix &result) const;

    bool
    is_constant() const
    {
      return matrix.m() == 0;
    }

    SymmetricTensor<2, dim> mean;

  private:
    double volume = 0;

    /// Empty if K is constant.
    PaddedMatrix matrix;
    PaddedMatrix gram, half, block;
  };

  /// A symmetric matrix in the blocks of the variations and of the outer unknowns, of which the
  /// drops are the first.
  template <int dim>
  class CellEnergy
  {
  public:
    /// Makes it zero.
    void
    reinit(const CellOperators<dim> &cell, Index n_outer);

    /// See PolynomialValues::consistent_matrix().
    void
    add_consistent_term(const CellOperators<dim> &cell, const CellDiffusionMatrix<dim> &K);

    /// Adds PolynomialValues::stabilization_matrix() for this mean @p K.
    void
    add_stability_term(const CellOperators<dim> &cell, const SymmetricTensor<2, dim> &K);

    PaddedMatrix inner, coupling, outer;

  private:
    PaddedMatrix weighted;
  };
} // namespace MFD::internal
