#pragma once

#include <mfdeal/numerics/coefficient.h>

namespace MFD::internal
{
  template <int dim>
  class Completions;

  /// The wells' indices, which take long to find. While K changes only with u, they are kept and
  /// scaled.
  template <int dim>
  struct KeptWells
  {
    /// The K that they are found for.
    TensorCoefficient<dim> diffusion;

    /// Null until the first Conduits have found them.
    std::shared_ptr<const Completions<dim>> completions = {};

    /// By opening, the factor on its resistances; empty means 1.
    std::vector<double> factors = {};

    /// By opening, the skin that it misses since the contrasts near it have changed; empty means 0.
    std::vector<double> errors = {};

    double
    factor(const Index opening) const
    {
      return factors.empty() ? 1 : factors[opening];
    }
  };
} // namespace MFD::internal
