#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /// How much a quadrature may cost.
  enum class Accuracy
  {
    /// For averaging data: degree 2 on the sub-simplices, or 2^dim points in a quadrilateral or
    /// hexahedron.
    fast,

    /// For norms: degree 5 on the sub-simplices, or 3^dim Gauss points in a quadrilateral or
    /// hexahedron.
    accurate,

    /// Degree 5 on the sub-simplices of every cell: exact for such polynomials even if faces are
    /// warped.
    exact
  };

  /// Asks for a quadrature that is exact for polynomials, on every cell or face.
  struct Exactness
  {
    /// Their degree, which is at most 2 highest_degree + 2.
    unsigned int degree;
  };

  /// A point of a quadrature. Its weight may be negative in a non-convex cell or face.
  template <int dim>
  struct QuadraturePoint
  {
    /// The place.
    Point<dim> point;

    /// Its share of the volume or area.
    double weight;
  };

  /**
   * A quadrature @f$ \int_P f \approx \sum_q w_q f(x_q) @f$ on one cell at a time. It reuses its
   * memory. On a non-convex cell, weights can be negative and points can lie outside.
   *
   *     for (const auto &[x, weight] : quadrature.reinit(cell))
   *       integral += weight * f(x);
   */
  template <int dim>
  class CellQuadrature
  {
  public:
    /// A quadrature that is on no cell yet.
    explicit CellQuadrature(const Accuracy accuracy = Accuracy::fast)
      : accuracy(accuracy)
    {
    }

    /// The same, with a given @p exactness.
    explicit CellQuadrature(Exactness exactness);

    /// Moves to @p cell and returns the points, whose weights sum to its volume.
    const std::vector<QuadraturePoint<dim>> &
    reinit(const CellAccessor<dim> &cell);

  private:
    void
    add_fine_cell(const Mesh<dim> &mesh, Index cell);

    Accuracy                          accuracy;
    std::optional<unsigned int>       degree;
    std::vector<QuadraturePoint<dim>> points;
  };

  /**
   * A quadrature on one face at a time, with the functions that interpolate between its vertices.
   *
   *     const auto &points = quadrature.reinit(mesh, face);
   *     for (unsigned int q = 0; q < points.size(); ++q)
   *       flux += points[q].weight * (F(points[q].point) * quadrature.normal(q));
   */
  template <int dim>
  class FaceQuadrature
  {
  public:
    /// A quadrature that is on no face yet.
    explicit FaceQuadrature(const Accuracy accuracy = Accuracy::fast)
      : accuracy(accuracy)
    {
    }

    /// The same, with a given @p exactness.
    explicit FaceQuadrature(Exactness exactness);

    /// Moves to @p face of @p mesh and returns the points, whose weights sum to its area.
    const std::vector<QuadraturePoint<dim>> &
    reinit(const Mesh<dim> &mesh, Index face);

    /// The weight of point @p q.
    double
    weight(const unsigned int q) const
    {
      AssertIndexRange(q, points.size());
      return points[q].weight;
    }

    /// The face's unit normal at point @p q.
    const Tensor<1, dim> &
    normal(const unsigned int q) const
    {
      AssertIndexRange(q, normals.size());
      return normals[q];
    }

    /// The weight of the face's vertex number @p v in the value at point @p q; exact on linear
    /// functions.
    double
    shape_value(const unsigned int v, const unsigned int q) const
    {
      AssertIndexRange(v, n_vertices);
      AssertIndexRange(q, points.size());
      return shape_values[q * n_vertices + v];
    }

  private:
    Accuracy                          accuracy;
    std::optional<unsigned int>       degree;
    unsigned int                      n_vertices = 0;
    std::vector<QuadraturePoint<dim>> points;
    std::vector<Tensor<1, dim>>       normals;
    std::vector<double>               shape_values;
  };

  namespace internal
  {
    /// The CellQuadrature or FaceQuadrature with which a method of this @p degree reads its data.
    template <typename Quadrature>
    Quadrature
    data_quadrature(const unsigned int degree)
    {
      return degree == 1 ? Quadrature(Accuracy::fast) : Quadrature(Exactness{2 * degree});
    }

    /// The finer one for the norms of its errors.
    template <typename Quadrature>
    Quadrature
    norm_quadrature(const unsigned int degree)
    {
      return degree == 1 ? Quadrature(Accuracy::accurate) : Quadrature(Exactness{2 * degree + 2});
    }
  } // namespace internal
} // namespace MFD
