#pragma once

#include "constrained_operator.h"
#include "lac/krylov/linear_solver.h"

namespace MFD::internal
{
  /// Offers a ConstrainedOperator to the LinearSolver, with an iterate in twice the precision.
  template <int dim>
  class Iterate : public Equations
  {
  public:
    /// @p u comes in constant on each piece, which the tolerance refers to. If @p move_to_start is
    /// set, it then changes u to another start. The @p weights are the inverse of the diagonal.
    Iterate(Potential                 &u,
            ConstrainedOperator<dim>  &equations,
            ConservativeMatrix        &matrix,
            const std::vector<double> &weights,
            std::function<void()>      move_to_start)
      : u(u)
      , equations(equations)
      , matrix(matrix)
      , weights(weights)
      , move_to_start(std::move(move_to_start))
    {
    }

    /// The reference is the least error that a further shift of u could leave.
    double
    start(Vector &residual) override
    {
      defect             = equations.evaluate(u, nullptr, weights, residual);
      const double error = defect->error;
      double       along = 0, square = 0;
      for (Index i = 0; i < weights.size(); ++i)
        {
          const double per_shift = weights[i] * matrix.row_sums()[i];
          along += per_shift * weights[i] * residual.local_element(i);
          square += per_shift * per_shift;
        }
      sum_over_ranks({&along, &square}, residual.get_mpi_communicator());
      const double removable = square > 0 ? along * (along / square) : 0;

      // Where nothing flows the constants are exact, as no other start could be.
      if (move_to_start && error > 0)
        {
          move_to_start();
          defect.reset();
        }
      // If the shift alone solves the problem, the tolerance must still be within reach.
      constexpr double least_share = 1e-6;
      // Beside the diagonal of a thin cell a well's flow is tiny, though it moves u by its
      // drawdown.
      return std::sqrt(std::max(error * error - removable, least_share * error * error) +
                       equations.flows.drawdown_square);
    }

    Defect
    measure(Vector &residual) override
    {
      if (!defect)
        defect = equations.evaluate(u, &matrix, weights, residual);
      return *defect;
    }

    void
    correct(Vector &correction) override
    {
      equations.mask(correction.begin());
      u.add(correction.begin());
      defect.reset();
    }

    void
    multiply(const double *argument, double *result) override
    {
      equations.vmult(matrix, argument, result);
    }

  private:
    Potential                 &u;
    ConstrainedOperator<dim>  &equations;
    ConservativeMatrix        &matrix;
    const std::vector<double> &weights;
    std::function<void()>      move_to_start;

    /// That of the iterate, once it has been measured.
    std::optional<Defect> defect;
  };
} // namespace MFD::internal
