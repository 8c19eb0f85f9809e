#pragma once

#include <mfdeal/numerics/coefficient.h>
#include <mfdeal/numerics/solution.h>

namespace MFD
{
  /// A known solution.
  template <int dim>
  struct ExactSolution
  {
    /// u.
    std::function<double(const Point<dim> &)> value;

    /// grad u. If it is empty, central differences within each cell stand in.
    std::function<Tensor<1, dim>(const Point<dim> &)> gradient = {};

    /// The gradient at a @p point inside a @p cell that is no agglomerate.
    Tensor<1, dim>
    gradient_in(const CellAccessor<dim> &cell, const Point<dim> &point) const;
  };

  /// Relative errors of a piecewise linear solution. Where the reference is zero they are absolute.
  struct Errors
  {
    /// sqrt(sum |P| (u_h - u)^2 / sum |P| u^2) at the centroids.
    double centroid_value = 0;

    /// The same for the gradient.
    double centroid_gradient = 0;

    /// Integrated, in L2.
    double l2 = 0;

    /// Integrated, in the norm of K^(1/2) grad u.
    double energy = 0;
  };

  /// The errors of @p solution. Collective.
  template <int dim>
  Errors
  compute_errors(const Mesh<dim>              &mesh,
                 const Solution<dim>          &solution,
                 const ExactSolution<dim>     &exact,
                 const TensorCoefficient<dim> &K);

  /// How far @p solution is from @p reference. Their meshes must have the same finest mesh.
  /// Collective.
  template <int dim>
  Errors
  compute_differences(const Mesh<dim>              &mesh,
                      const Solution<dim>          &solution,
                      const Mesh<dim>              &reference_mesh,
                      const Solution<dim>          &reference,
                      const TensorCoefficient<dim> &K);

  /**
   * How far two quadratures disagree on the integral of |@p f|, as a share of the larger; 1 if both
   * find nothing. Near 1, f has a feature that is smaller than the cells. Collective.
   */
  template <int dim>
  double
  quadrature_doubt(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &f);
} // namespace MFD
