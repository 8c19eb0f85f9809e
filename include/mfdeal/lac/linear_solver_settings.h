#pragma once

#include <functional>

namespace MFD
{
  /// How the global linear system is solved.
  struct LinearSolverSettings
  {
    /// The relative residual to reach. One that stalls at rounding level counts as converged.
    double tolerance = 1e-10;

    /// The iterations after which the solve fails.
    unsigned int max_iterations = 1000;

    /// Whether to factorize instead of iterating with multigrid.
    bool direct = false;

    /// If set, it is called with each iteration's number and relative residual.
    std::function<void(unsigned int, double)> progress;
  };
} // namespace MFD
