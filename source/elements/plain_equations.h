#pragma once

#include <limits>

#include "lac/krylov/convergence.h"

namespace MFD::internal
{
  /**
   * A x = b in plain double precision, measured as the stopping rule needs it. The elements' flows
   * are known only after the solve, so their loss is reported, but does not prolong it.
   */
  template <typename VectorType>
  struct PlainEquations
  {
    using Operation = std::function<void(const VectorType &, VectorType &)>;

    /// Starts from the multiple of @p one that leaves the least error, and returns that error.
    double
    start(const VectorType &one)
    {
      VectorType leak = weighed(rhs), scaled_rhs = leak;
      multiply(one, leak);
      leak                = weighed(leak);
      const double square = leak.norm_sqr(), level = square > 0 ? (leak * scaled_rhs) / square : 0;
      worst_stall = 1e-5 * scaled_rhs.l2_norm();
      x           = one;
      x *= level;
      scaled_rhs.add(-level, leak);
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
        std::min(epsilon * (weighed(sizes).l2_norm() + weighed(rhs).l2_norm()), worst_stall);
      sizes = residual;
      if (loss_weights != nullptr)
        sizes.scale(*loss_weights);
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
    const VectorType &error_weights, *loss_weights;

    VectorType x{};
    double     worst_stall = 0;
  };
} // namespace MFD::internal
