#pragma once

#include "base/eigen.h"
#include "solvers/wells/completions.h"

namespace MFD::internal
{
  /**
   * The couplings of the @p completions as the entries beside the diagonal of a symmetric matrix on
   * their contacts. With the contacts' own resistances it is positive definite, so that wells near
   * each other add no energy. Where it would not be, the entries are scaled down, and what is lost
   * joins the @p doubts.
   */
  template <int dim>
  std::vector<SparseCholesky::Entry>
  mutual_resistances(const Completions<dim>                        &completions,
                     std::vector<typename Completions<dim>::Doubt> &doubts);
} // namespace MFD::internal
