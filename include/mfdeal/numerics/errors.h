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

  namespace internal
  {
    /// The sums of squares behind a relative error in value and in gradient.
    template <int dim>
    class ErrorSums
    {
    public:
      void
      add(const double                   weight,
          const double                   value,
          const Tensor<1, dim>          &gradient,
          const double                   exact_value,
          const Tensor<1, dim>          &exact_gradient,
          const SymmetricTensor<2, dim> &K)
      {
        const Tensor<1, dim> difference = gradient - exact_gradient;
        sums[0] += weight * (value - exact_value) * (value - exact_value);
        sums[1] += weight * (difference * (K * difference));
        sums[2] += weight * exact_value * exact_value;
        sums[3] += weight * (exact_gradient * (K * exact_gradient));
      }

      void
      add(const ErrorSums &other)
      {
        for (unsigned int i = 0; i < sums.size(); ++i)
          sums[i] += other.sums[i];
      }

      /// The two errors over all ranks.
      std::array<double, 2>
      relative_errors(MPI_Comm communicator) const
      {
        std::array<double, 4> total = sums;
        all_reduce({total.data(), total.size()}, MPI_SUM, communicator);
        AssertThrow(std::isfinite(total[2] + total[3]),
                    ExcInput("The exact solution or its gradient is not finite everywhere."));
        const auto relative = [](const double error, const double norm) {
          return std::sqrt(std::abs(error) / (norm > 0 ? norm : 1));
        };
        return {relative(total[0], total[2]), relative(total[1], total[3])};
      }

    private:
      std::array<double, 4> sums{};
    };
  } // namespace internal
} // namespace MFD
