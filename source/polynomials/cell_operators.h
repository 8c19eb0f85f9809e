#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include "base/monomials.h"
#include "grid/face_points.h"

namespace MFD::internal
{
  /**
   * All that PolynomialValues needs of the shape of a cell. Cells that differ by a shift have the
   * same.
   *
   * A vector of the degree N - 1 is given by its components, one after another, each in the
   * orthonormal basis psi. The *variations* are the factors on the centered monomials, and the
   * *drops* are lambda less the mean of z.
   */
  template <int dim>
  struct CellOperators
  {
    /// A face that has functions.
    struct Face
    {
      /// Its place among the cell's faces, and the range of its drops.
      Index number, begin, end;

      /// Its area, and the mean distance of its planes from the centroid.
      double area, height;

      /// The integrals of n n^T, and of that over sqrt(n . J n).
      SymmetricTensor<2, dim> normals, normals_over_width;
    };

    unsigned int   degree = 0;
    double         volume = 0;
    Tensor<2, dim> frame;

    /// The number of polynomials up to the degree N - 1, and those of the variations up to the
    /// degrees N and N + 1.
    Index n_low = 0, n_result = 0, n_variations = 0;

    Index             n_drops = 0;
    std::vector<Face> faces;

    /// In one row, the means of the monomials up to the degree 2 N.
    PaddedMatrix means;

    /// Row i has psi_i in the monomials.
    PaddedMatrix basis;

    /// G from the variations and from the drops, and the exact gradient of those up to degree N.
    PaddedMatrix cell_gradient, face_gradient, exact_gradient;

    /// From the variations: the Pi z of all faces, and the variations of pi z.
    PaddedMatrix traces, projection;

    /// The means of the products of (1 - pi) y^alpha, for the monomials of degree N.
    PaddedMatrix remainders;
  };

  /// Computes them for one cell after another.
  template <int dim>
  class OperatorMaker
  {
  public:
    void
    make(const DoFCellAccessor<dim> &cell, CellOperators<dim> &result);

  private:
    void
    add_face(const DoFCellAccessor<dim> &cell, unsigned int f, CellOperators<dim> &result);
    typename CellOperators<dim>::Face
    measure_face(const Tensor<2, dim> &frame) const;
    void
    find_projections(const DoFCellAccessor<dim> &cell, CellOperators<dim> &result);
    void
    find_gradients(CellOperators<dim> &result);

    FacePoints<dim> points;
    PaddedMatrix    monomials, heights, weighted, block, gram, projections;

    /// The two parts of G, tested with the monomials.
    PaddedMatrix cell_moments, face_moments;
  };
} // namespace MFD::internal
