#pragma once

#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/numerics/solution.h>

#include "preconditioners.h"

namespace MFD::internal
{
  /// Builds the preconditioner of a symmetric positive definite matrix.
  using MultigridFactory = std::function<Preconditioner()>;

  /// What decides the Krylov method and its preconditioner.
  enum class Character
  {
    symmetric,
    mildly_advective,
    advective
  };

  /// Solves for the owned rows, and fills in the sizes, iterations and times of @p statistics.
  /// Collective.
  std::vector<double>
  solve_linear_system(const Epetra_CrsMatrix        &matrix,
                      const ArrayView<const double> &rhs,
                      Character                      character,
                      const MultigridFactory        &multigrid,
                      const LinearSolverSettings    &settings,
                      Statistics                    &statistics);

  /// Adds |A| |x| to @p sums on the owned rows. Collective.
  void
  add_absolute_product(const Epetra_CrsMatrix   &matrix,
                       const Epetra_MultiVector &x,
                       const ArrayView<double>  &sums);
} // namespace MFD::internal
