#pragma once

#include <mfdeal/grid/face_polynomials.h>

#include "base/padded_matrix.h"

namespace MFD::internal
{
  /// An exact quadrature on one face at a time, with FacePolynomials at its points. These are the
  /// columns of its matrices, and come in the order of a FaceQuadrature of the same Exactness.
  template <int dim>
  class FacePoints
  {
  public:
    /// Moves to a @p face, with a rule of this @p degree on each of its facets.
    void
    reinit(const Mesh<dim> &mesh, Index face, unsigned int degree);

    /// Evaluates the face's @p basis.
    void
    evaluate(const PolynomialFaceBasis<dim> &basis);

    /// Sets the @p table to the monomials in frame (offset - center), up to this @p degree.
    void
    tabulate(const Tensor<2, dim> &frame,
             const Tensor<1, dim> &center,
             unsigned int          degree,
             PaddedMatrix         &table);

    /// Sets the one row of @p shares to the weights of a mean over a face. Folded parts count
    /// negatively only if it @p is_signed.
    void
    get_shares(bool is_signed, PaddedMatrix &shares) const;

    /// Appends the coefficients of the best approximation of @p u to the @p result, after
    /// evaluate(). Those of a constant are exact.
    void
    project(const std::function<double(const Point<dim> &)> &u, std::vector<double> &result) const;

    Index
    size() const
    {
      return weights.n();
    }

    Tensor<1, dim>
    offset(const Index q) const
    {
      Tensor<1, dim> result;
      for (unsigned int d = 0; d < dim; ++d)
        result[d] = offsets[d][q];
      return result;
    }

    /// The face's first vertex.
    Point<dim> anchor;

    /// The points less the anchor; their one row of weights; and the normal times the weight.
    PaddedMatrix offsets, weights, area_vectors;

    /// The area of each facet, with its area vector.
    std::vector<std::pair<double, Tensor<1, dim>>> facets;

    /// After evaluate(): the functions, and the same times the weights of a mean.
    PaddedMatrix values, duals;

    /// After evaluate(): as the basis says.
    bool is_flat = true;

  private:
    std::vector<std::array<Tensor<1, dim>, dim>> corners;
    PaddedMatrix                                 coordinates, monomials, mean_weights;
  };
} // namespace MFD::internal
