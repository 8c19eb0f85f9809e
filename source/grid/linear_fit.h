#pragma once

#include <mfdeal/base/types.h>

#include <vector>

namespace MFD::internal
{
  /**
   * The least-squares fit of a linear function to values at some vertices, within the line, plane
   * or space that they span. On a merged face it stands in for the fine vertices that were dropped.
   */
  template <int dim>
  class LinearFit
  {
  public:
    LinearFit(const std::vector<Point<dim>> &vertices, const ArrayView<const Index> &nodes)
      : origin(vertices[nodes[0]])
      , n(nodes.size())
    {
      for (const Index v : nodes)
        mean += (vertices[v] - origin) / n;
      SymmetricTensor<2, dim> scatter;
      for (const Index v : nodes)
        scatter +=
          dealii::symmetrize(dealii::outer_product(offset(vertices[v]), offset(vertices[v])));

      // The Jacobi method resolves small eigenvalues. Summing again along its axes removes their
      // rounding.
      const auto axes =
        dealii::eigenvectors(scatter, dealii::SymmetricTensorEigenvectorMethod::jacobi);
      noise = 1e-9 * std::sqrt(axes[0].first) + 1e-14 * origin.norm();
      for (unsigned int d = 0; d < dim; ++d)
        {
          double square = 0;
          for (const Index v : nodes)
            square += std::pow(axes[d].second * offset(vertices[v]), 2);
          is_spanned[d]  = square > noise * noise * n;
          scaled_axes[d] = is_spanned[d] ? axes[d].second / std::sqrt(square) : axes[d].second;
        }
    }

    /// The place of @p point relative to the mean of the nodes.
    Tensor<1, dim>
    offset(const Point<dim> &point) const
    {
      return (point - origin) - mean;
    }

    /// The fit of the data that is 1 at @p node and 0 elsewhere is 1/n + gradient(node) .
    /// offset(x).
    Tensor<1, dim>
    gradient(const Point<dim> &node) const
    {
      Tensor<1, dim> sum;
      for (unsigned int d = 0; d < dim; ++d)
        if (is_spanned[d])
          sum += (scaled_axes[d] * offset(node)) * scaled_axes[d];
      return sum;
    }

    /// The sum of the squared weights with which the nodes give the value at @p point.
    double
    leverage(const Point<dim> &point) const
    {
      return 1 / n + gradient(point) * offset(point);
    }

    /// The distance of @p point from the span of the nodes, or zero if that is only rounding.
    double
    distance(const Point<dim> &point) const
    {
      double square = 0;
      for (unsigned int d = 0; d < dim; ++d)
        if (!is_spanned[d])
          square += std::pow(scaled_axes[d] * offset(point), 2);
      return square > 4 * n * noise * noise ? std::sqrt(square) : 0;
    }

  private:
    Point<dim>                      origin;
    double                          n, noise = 0;
    Tensor<1, dim>                  mean;
    std::array<Tensor<1, dim>, dim> scaled_axes;
    std::array<bool, dim>           is_spanned{};
  };
} // namespace MFD::internal
