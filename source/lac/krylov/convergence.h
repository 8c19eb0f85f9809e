#pragma once

#include <mfdeal/lac/linear_solver_settings.h>

#include <mpi.h>

#include <cmath>

// The stopping rule. doc/linear-solvers.md gives its reasons.
namespace MFD::internal
{
  /// What the residual r of an iterate amounts to, over all ranks.
  struct Defect
  {
    /// The 2-norm of r over the diagonal, which is in the units of u; and its rounding level.
    double error = 0, error_noise = 0;

    /// The 1-norm of r, which is the mass that is lost; and its rounding level.
    double mass_error = 0, mass_noise = 0;

    /// The flow through the model. While that is unknown, the mass error is no reason to go on.
    double flow = HUGE_VAL;

    /// How far the flows may be off, relative to the flow through the model.
    double
    flow_uncertainty() const
    {
      const double doubt = mass_error + mass_noise;
      return doubt == 0 ? 0 : std::min(doubt / flow, 1.);
    }
  };

  /// What one run of a Krylov method is to reach.
  struct Goal
  {
    /// The factors by which the error and the mass error are to fall. One may be above 1.
    double error_reduction, mass_reduction;

    unsigned int max_steps;

    /// To be called after each step, with the factor by which the error has fallen.
    std::function<void(unsigned int, double)> report;

    /// What the next preconditioner costs, in steps. The run gives up once it seems to need more
    /// than that.
    double cost_of_alternative = HUGE_VAL;
  };

  /// The state of a solve.
  struct Convergence
  {
    unsigned int iterations = 0;

    /// The error of the last iterate over the reference.
    double residual = 0;

    Defect defect;

    /// Whether the error is within the tolerance or at rounding level, whatever the mass error.
    bool is_accurate = false;

    /// Throws ExcFailure unless it is accurate.
    void
    require_accuracy(const LinearSolverSettings &settings) const;
  };

  /**
   * Alternates measure(), which evaluates the true residual, and improve(goal), which corrects the
   * iterate by a Krylov method and returns its steps. It ends when the error is the tolerance times
   * @p reference and the mass error is small beside the flow, when neither falls any more, or when
   * @p state has reached @p most_iterations.
   */
  void
  converge(const std::function<Defect()>                   &measure,
           const std::function<unsigned int(const Goal &)> &improve,
           double                                           reference,
           const LinearSolverSettings                      &settings,
           MPI_Comm                                         communicator,
           unsigned int                                     most_iterations,
           Convergence                                     &state);
} // namespace MFD::internal
