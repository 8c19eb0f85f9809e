#pragma once

#include <functional>

namespace MFD
{
  namespace internal
  {
    /// The uncertainty of the flows, relative to the flow through the model, that is still trusted.
    inline constexpr double trusted_uncertainty = 1e-4;
  } // namespace internal

  /// How the global linear system is solved.
  struct LinearSolverSettings
  {
    /**
     * The relative residual to reach, with each row over its diagonal entry, and relative to that
     * of the best constant u. The nodal and mixed methods also go on until the mass that the
     * residual loses, over the flow through the model, is below 1e4 times this and below 5e-5.
     * Rounding level counts as converged.
     */
    double tolerance = 1e-10;

    /// The iterations after which the solve fails.
    unsigned int max_iterations = 1000;

    /// Whether to factorize instead of iterating with multigrid.
    bool direct = false;

    /// If set, it is called with each iteration's number and relative residual.
    std::function<void(unsigned int, double)> progress;

    /// Whether only the dissipated energy is needed. As that errs by the square of the residual,
    /// both limits of the #tolerance give way to their roots.
    bool for_energy = false;
  };
} // namespace MFD
