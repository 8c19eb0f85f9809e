#include "convergence.h"

#include <mfdeal/base/exceptions.h>

#include "base/communication.h"

namespace MFD::internal
{
  void
  Convergence::require_accuracy(const LinearSolverSettings &settings) const
  {
    AssertThrow(is_accurate,
                ExcFailure("The solver did not converge: after ",
                           iterations,
                           " iterations the relative residual is ",
                           residual,
                           ", not ",
                           settings.tolerance,
                           ". Allow more iterations, or use the direct solver."));
  }

  void
  converge(const std::function<Defect()>                   &measure,
           const std::function<unsigned int(const Goal &)> &improve,
           const double                                     reference,
           const LinearSolverSettings                      &settings,
           MPI_Comm                                         communicator,
           const unsigned int                               most_iterations,
           Convergence                                     &state)
  {
    // The loss adds up what the error averages, so it gets more room.
    const double exponent       = settings.for_energy ? 0.5 : 1,
                 tolerance      = std::pow(settings.tolerance, exponent),
                 loss_tolerance = std::pow(
                   std::min(1e4 * settings.tolerance, 0.5 * trusted_uncertainty), exponent);
    // One run of a Krylov method in double precision cannot gain more.
    constexpr double least_reduction = 1e-14;

    const bool reports = on_any_rank(bool(settings.progress), communicator);
    Defect     previous{HUGE_VAL, 0, HUGE_VAL};
    for (double margin = 0.9;; margin = 0.5)
      {
        const Defect &now = state.defect = measure();
        AssertThrow(std::isfinite(reference + now.error + now.loss),
                    ExcFailure("The linear system is not finite: check the scale of the data."));
        const double error_limit = std::max(tolerance * reference, now.error_noise),
                     loss_limit  = std::max(loss_tolerance * now.flow, now.loss_noise);
        state.residual           = reference > 0 ? now.error / reference : 0;
        state.is_accurate        = now.error <= error_limit;
        const bool is_gaining    = (!state.is_accurate && now.error < 0.9 * previous.error) ||
                                (now.loss > loss_limit && now.loss < 0.9 * previous.loss);
        if (!is_gaining || state.iterations >= most_iterations)
          return;

        const auto reduction = [&](const double limit, const double value) {
          return value > 0 ? std::max(margin * limit / value, least_reduction) : HUGE_VAL;
        };
        const auto report = [&](const unsigned int step, const double gain) {
          if (reports)
            collectively(communicator, [&] {
              if (settings.progress)
                settings.progress(state.iterations + step, state.residual * gain);
            });
        };
        previous = now;
        state.iterations += improve({reduction(error_limit, now.error),
                                     reduction(loss_limit, now.loss),
                                     most_iterations - state.iterations,
                                     report});
      }
  }
} // namespace MFD::internal
