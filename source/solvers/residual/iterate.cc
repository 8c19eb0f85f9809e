#include "iterate.h"

#include "base/communication.h"

namespace MFD::internal
{
  Defect
  Iterate::evaluate(ConservativeMatrix *const with_matrix, Vector &residual)
  {
    if (wells != nullptr)
      wells->update(u, balance.one, boundary);
    return balance.evaluate(u, with_matrix, weights, residual);
  }

  double
  Iterate::start(Vector &residual)
  {
    // The reference is the least error that a further shift of u could leave.
    known              = evaluate(nullptr, residual);
    const double error = known->error;
    double       along = 0, square = 0;
    for (Index i = 0; i < weights.size(); ++i)
      {
        const double leak = weights[i] * matrix.leak()[i];
        along += leak * weights[i] * residual.local_element(i);
        square += leak * leak;
      }
    along                  = global_sum(along, residual.get_mpi_communicator());
    square                 = global_sum(square, residual.get_mpi_communicator());
    const double removable = square > 0 ? along * (along / square) : 0;
    // Beside the diagonal of a thin cell a well's flow is tiny, though it moves u by its drawdown.
    const double drawdown = wells != nullptr ? wells->drawdown() : 0;

    // Where nothing flows the levels are exact, as no other start could be.
    if (move_to_start && error > 0)
      {
        move_to_start();
        known.reset();
      }
    // If the shift alone solves the problem, the tolerance must still be within reach.
    return std::sqrt(std::max(error * error - removable, 1e-6 * error * error) +
                     drawdown * drawdown);
  }

  Defect
  Iterate::measure(Vector &residual)
  {
    if (!known)
      known = evaluate(&matrix, residual);
    return *known;
  }
} // namespace MFD::internal
