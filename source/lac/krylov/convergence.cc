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
    // The mass error sums over all rows what the error averages, so its tolerance is this much
    // wider.
    constexpr double mass_tolerance_factor = 1e4;
    const double     exponent              = settings.for_energy ? 0.5 : 1,
                 tolerance                 = std::pow(settings.tolerance, exponent),
                 mass_tolerance            = std::pow(
                   std::min(mass_tolerance_factor * settings.tolerance, 0.5 * trusted_uncertainty),
                   exponent);
    // One run of a Krylov method in double precision cannot reduce the residual further.
    constexpr double least_reduction = 1e-14;
    // A run that leaves more than this share of a residual has stagnated.
    constexpr double stagnation = 0.9;
    // Each run aims below the limit, since its recursive residual drifts from the true one. A
    // further run shows that it has.
    constexpr double first_margin = 0.9, further_margin = 0.5;

    const bool reports = on_any_rank(bool(settings.progress), communicator);
    Defect     previous{HUGE_VAL, 0, HUGE_VAL};
    for (double margin = first_margin;; margin = further_margin)
      {
        const Defect &now = state.defect = measure();
        AssertThrow(std::isfinite(reference + now.error + now.mass_error),
                    ExcFailure("The linear system is not finite: check the scale of the data."));
        const double error_limit = std::max(tolerance * reference, now.error_noise),
                     mass_limit  = std::max(mass_tolerance * now.flow, now.mass_noise);
        state.residual           = reference > 0 ? now.error / reference : 0;
        state.is_accurate        = now.error <= error_limit;
        const bool is_improving =
          (!state.is_accurate && now.error < stagnation * previous.error) ||
          (now.mass_error > mass_limit && now.mass_error < stagnation * previous.mass_error);
        if (!is_improving || state.iterations >= most_iterations)
          return;

        const auto reduction = [&](const double limit, const double value) {
          return value > 0 ? std::max(margin * limit / value, least_reduction) : HUGE_VAL;
        };
        const auto report = [&](const unsigned int step, const double factor) {
          if (reports)
            collectively(communicator, [&] {
              if (settings.progress)
                settings.progress(state.iterations + step, state.residual * factor);
            });
        };
        previous = now;
        state.iterations += improve({reduction(error_limit, now.error),
                                     reduction(mass_limit, now.mass_error),
                                     most_iterations - state.iterations,
                                     report});
      }
  }
} // namespace MFD::internal
