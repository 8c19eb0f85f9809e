#pragma once

#include <mfdeal/dofs/dof_handler.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <functional>

namespace MFD
{
  /**
   * One V-cycle of smoothed-aggregation multigrid, as a preconditioner for deal.II's Krylov
   * solvers.
   *
   *     MFD::PreconditionMultigrid preconditioner;
   *     preconditioner.initialize(dof_handler, matrix);
   *     dealii::SolverCG<VectorType>(control).solve(matrix, u, rhs, preconditioner);
   *
   * It is made for the symmetric positive definite matrices of diffusion: the nodal one on
   * Space::nodes, the statically condensed one on Space::faces, or one on Space::cells. They may
   * have reaction terms, and with GMRES a weak advection.
   */
  class PreconditionMultigrid : public dealii::Subscriptor
  {
  public:
    /// Builds the levels for a @p matrix on the degrees of freedom of @p dof_handler. Call it again
    /// when the matrix changes. Collective.
    template <int dim>
    void
    initialize(const DoFHandler<dim>                        &dof_handler,
               const dealii::TrilinosWrappers::SparseMatrix &matrix);

    /// Sets @p result to the cycle applied to @p rhs: two distinct vectors, of Trilinos or deal.II,
    /// that hold the locally owned entries. Collective.
    template <typename Result, typename Argument>
    void
    vmult(Result &result, const Argument &rhs) const
    {
      apply({rhs.begin(), std::size_t(rhs.end() - rhs.begin())},
            {result.begin(), std::size_t(result.end() - result.begin())});
    }

    /// The same, since the cycle is symmetric.
    template <typename Result, typename Argument>
    void
    Tvmult(Result &result, const Argument &rhs) const
    {
      vmult(result, rhs);
    }

  private:
    void
    apply(const ArrayView<const double> &rhs, const ArrayView<double> &result) const;

    std::function<void(const double *, double *)> cycle;

    /// The cycle reads the matrix's own arrays.
    internal::Observer<dealii::TrilinosWrappers::SparseMatrix> observed_matrix;
    std::array<const void *, 2>                                arrays{};
    std::size_t                                                n_rows = 0;
  };
} // namespace MFD
