#pragma once

#include <mfdeal/base/exceptions.h>

#include "base/communication.h"

namespace MFD::internal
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
} // namespace MFD::internal
