#pragma once

#include <limits>

#include "lac/krylov/convergence.h"

namespace MFD::internal
{
  /**
   * A x = b in plain double precision, measured as the stopping rule needs it. The elements' flows
   * are known only after the solve, so their mass error is reported, but does not prolong it.
   */
  template <typename VectorType>
  struct PlainEquations
  {
    using Operation = std::function<void(const VectorType &, VectorType &)>;

    /// Starts from the multiple of @p constant_mode that leaves the least error, and returns that
    /// error.
    double
    start(const VectorType &constant_mode)
    {
      VectorType row_sums = weighed(rhs), scaled_rhs = row_sums;
      multiply(constant_mode, row_sums);
      row_sums            = weighed(row_sums);
      const double square = row_sums.norm_sqr(),
                   level  = square > 0 ? (row_sums * scaled_rhs) / square : 0;
      // A residual above this share of the right-hand side never passes for rounding.
      constexpr double largest_noise_share = 1e-5;
      largest_noise                        = largest_noise_share * scaled_rhs.l2_norm();
      x                                    = constant_mode;
      x *= level;
      scaled_rhs.add(-level, row_sums);
      return scaled_rhs.l2_norm();
    }

    /// Sets @p residual to b - A x.
    Defect
    measure(VectorType &residual) const
    {
      constexpr double epsilon = std::numeric_limits<double>::epsilon();
      VectorType       sizes   = rhs;
      sizes                    = 0;
      add_magnitudes(x, sizes);
      multiply(x, residual);
      residual.sadd(-1, 1, rhs);

      Defect defect;
      defect.error = weighed(residual).l2_norm();
      defect.error_noise =
        std::min(epsilon * (weighed(sizes).l2_norm() + weighed(rhs).l2_norm()), largest_noise);
      sizes = residual;
      if (flow_weights != nullptr)
        sizes.scale(*flow_weights);
      defect.mass_error = sizes.l1_norm();
      return defect;
    }

    VectorType
    weighed(VectorType vector) const
    {
      vector.scale(error_weights);
      return vector;
    }

    /// The first sets its second argument to A x, and the other adds |A| |x| to it.
    Operation multiply, add_magnitudes;

    const VectorType &rhs;

    /// What turns each row into the units of u, and, unless it is null, into those of a flow.
    const VectorType &error_weights, *flow_weights;

    VectorType x{};
    double     largest_noise = 0;
  };
} // namespace MFD::internal
