#pragma once

#include <mfdeal/numerics/cell_polynomials.h>
#include <mfdeal/numerics/coefficient.h>

#include "base/monomials.h"

// Integrals of data against the monomials of a cell, in its coordinates y = F (x - x_P).
namespace MFD::internal
{
  /// The F of an owned @p cell: the lower triangle with which the mean of y y^T is the identity.
  template <int dim>
  Tensor<2, dim>
  cell_frame(const CellAccessor<dim> &cell);

  /// The error for a @p cell on which the polynomials of a @p degree are not independent.
  template <int dim>
  ExcNotApplicable
  too_distorted(const CellAccessor<dim> &cell, const unsigned int degree)
  {
    return ExcNotApplicable(
      "Cell ",
      cell.mesh().global_index(cell.index()),
      " at (",
      cell.centroid(),
      ") folds over, or is too thin for its warp or its K, to carry polynomials of degree ",
      degree,
      ". Use a lower degree; degree 1 takes every cell.");
  }

  /// Whether a @p coefficient may vary within a cell of @p mesh.
  template <int dim, typename T>
  bool
  varies_within_cells(const Mesh<dim> &mesh, const Coefficient<dim, T> &coefficient)
  {
    return coefficient.is_function() || (mesh.is_agglomerated() && !coefficient.is_uniform());
  }

  /// Integrates data on one cell after another, as the method of one degree N does.
  template <int dim>
  class DataMoments
  {
  public:
    explicit DataMoments(const unsigned int degree)
      : degree(degree)
      , quadrature(Exactness{2 * degree})
    {
    }

    /// Row i has the means of component i of a @p field times the monomials, up to the degree
    /// 2 N - 2. A tensor has its components in the order of access_raw_entry().
    template <typename T>
    const PaddedMatrix &
    means(const CellAccessor<dim>   &cell,
          const Tensor<2, dim>      &frame,
          const Coefficient<dim, T> &field);

    /// Sets the @p load to the integrals of @p g, and of g times each centered monomial up to the
    /// degree N - 1.
    void
    get_load(const CellAccessor<dim>      &cell,
             const Tensor<2, dim>         &frame,
             const ScalarCoefficient<dim> &g,
             double                       *load);

    /// Sets @p result to the mean of @p u, and the factors on those in its best approximation.
    void
    project(const CellAccessor<dim>      &cell,
            const Tensor<2, dim>         &frame,
            const ScalarCoefficient<dim> &u,
            double                       *result);

  private:
    /// The same up to @p own_degree, of the field less a @p level, and last a row for the field 1.
    template <typename T>
    void
    integrate(const CellAccessor<dim>   &cell,
              const Tensor<2, dim>      &frame,
              const Coefficient<dim, T> &field,
              unsigned int               own_degree,
              const T                   &level);

    unsigned int        degree;
    CellQuadrature<dim> quadrature;
    PaddedMatrix        coordinates, monomials, samples, sums, gram, factors;
  };
} // namespace MFD::internal
