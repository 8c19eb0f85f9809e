#pragma once

#include <deal.II/lac/full_matrix.h>

#include <deque>

#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /**
   * The changes from their starts in the last few solves of a symmetric definite system. The
   * solutions of successive time steps lie close to a small space, so the best correction in this
   * one saves most of the iterations (Fischer, 1998). Everything is collective.
   */
  class RecycledSpace
  {
  public:
    /// For other unknowns.
    void
    clear()
    {
      basis.clear();
      energies.clear();
    }

    /// For another matrix on the same ones.
    void
    forget_matrix()
    {
      energies.clear();
    }

    /// Sets @p correction to the one in the space that leaves the least error in the energy of the
    /// @p matrix, and updates the @p residual.
    void
    project(const LinearMap &matrix, Vector &residual, Vector &correction);

    /// Adds a @p direction, for which the oldest may give way.
    void
    add(std::vector<double> direction);

    bool
    empty() const
    {
      return basis.empty();
    }

  private:
    /// The products of @p vector with the first @p n of the basis.
    std::vector<double>
    products(const double *vector, std::size_t n, MPI_Comm communicator) const;

    /// The coefficients whose products with the basis, in the energy, are these @p loads.
    std::vector<double>
    solve(const std::vector<double> &loads) const;

    std::deque<std::vector<double>> basis;

    /// The lower triangle of V^T A V, for the first vectors of the basis.
    std::deque<std::vector<double>> energies;
  };
} // namespace MFD::internal
