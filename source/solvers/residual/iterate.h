#pragma once

#include <optional>

#include "balance.h"
#include "lac/krylov/linear_solver.h"
#include "solvers/wells/well_terms.h"

namespace MFD::internal
{
  /// The equations of a mimetic method, with an iterate in twice the precision.
  class Iterate : public Equations
  {
  public:
    /**
     * @p u comes in constant on each piece, which the tolerance refers to. If @p move_to_start is
     * set, it then changes u to another start. The @p weights are the inverse of the diagonal. The
     * @p wells, unless null, keep their terms in the @p boundary up to date.
     */
    Iterate(Potential                 &u,
            Balance                   &balance,
            ConservativeMatrix        &matrix,
            const std::vector<double> &weights,
            WellTerms                 *wells,
            BoundaryData              &boundary,
            std::function<void()>      move_to_start)
      : u(u)
      , balance(balance)
      , matrix(matrix)
      , weights(weights)
      , wells(wells)
      , boundary(boundary)
      , move_to_start(std::move(move_to_start))
    {
    }

    double
    start(Vector &residual) override;

    Defect
    measure(Vector &residual) override;

    void
    correct(const Vector &correction) override
    {
      u.add(correction.begin());
      known.reset();
    }

    void
    multiply(const double *argument, double *result) override
    {
      matrix.multiply(argument, result);
      if (wells != nullptr)
        wells->complete_product(argument, result);
    }

  private:
    Defect
    evaluate(ConservativeMatrix *with_matrix, Vector &residual);

    Potential                 &u;
    Balance                   &balance;
    ConservativeMatrix        &matrix;
    const std::vector<double> &weights;
    WellTerms                 *wells;
    BoundaryData              &boundary;
    std::function<void()>      move_to_start;

    /// That of the iterate, once it has been measured.
    std::optional<Defect> known;
  };
} // namespace MFD::internal
