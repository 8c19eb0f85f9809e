#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/numerics/solution.h>

#include <deal.II/lac/solver_control.h>

namespace MFD::internal
{
  /**
   * Runs a Krylov method until the true residual meets the tolerance or stalls at rounding level.
   *
   * iterate(control, x, b) starts from x and may stop by any measure of the residual; it is run
   * again on the defect while that falls short. magnitude(x) is the norm of |A| |x|.
   */
  template <typename Matrix, typename Vector, typename Iterate, typename Magnitude>
  void
  converge(const Matrix               &matrix,
           Vector                     &x,
           const Vector               &rhs,
           const LinearSolverSettings &settings,
           const Iterate              &iterate,
           const Magnitude            &magnitude,
           Statistics                 &statistics)
  {
    /// Reports each step, relative to the first right-hand side.
    struct Control : dealii::ReductionControl
    {
      State
      check(const unsigned int step, const double residual) override
      {
        const State state = ReductionControl::check(step, residual);
        if (step > 0)
          report(step, residual / initial_value());
        return state;
      }
      std::function<void(unsigned int, double)> report;
    };

    constexpr double epsilon = std::numeric_limits<double>::epsilon(), worst_stall = 1e-5;
    const double     norm = rhs.l2_norm();
    AssertThrow(std::isfinite(norm),
                ExcFailure("The linear system is not finite: check the scale of the data."));
    x              = 0;
    Vector  defect = rhs, correction = x;
    double &residual = statistics.residual = norm > 0 ? 1 : 0;
    for (const unsigned int limit = statistics.iterations + settings.max_iterations;
         residual > settings.tolerance;)
      {
        Control control;
        control.set_max_steps(limit - statistics.iterations);
        control.set_tolerance(0);
        control.set_reduction(std::max(0.9 * settings.tolerance, epsilon) / residual /
                              (residual < 1 ? 4 : 1));
        control.log_result(false);
        control.report = [&](const unsigned int step, const double reduction) {
          if (settings.progress)
            settings.progress(statistics.iterations + step, residual * reduction);
        };
        correction = 0;
        try
          {
            iterate(control, correction, defect);
          }
        catch (const dealii::SolverControl::NoConvergence &)
          {
          } // the true residual decides
        statistics.iterations += control.last_step();
        x += correction;

        matrix.vmult(defect, x);
        defect.sadd(-1, 1, rhs);
        const double previous = std::exchange(residual, defect.l2_norm() / norm);
        if (residual <= settings.tolerance ||
            (residual < worst_stall && residual <= epsilon * (magnitude(x) / norm + 1)))
          return;
        AssertThrow(residual < 0.9 * previous && statistics.iterations < limit,
                    ExcFailure("The solver did not converge: after ",
                               statistics.iterations,
                               " iterations the relative residual is ",
                               residual,
                               ", not ",
                               settings.tolerance,
                               ". Allow more iterations, or use the direct solver."));
      }
  }
} // namespace MFD::internal
