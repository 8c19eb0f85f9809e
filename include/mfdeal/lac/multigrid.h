#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/lac/face_matrix.h>

#include <deal.II/lac/trilinos_sparse_matrix.h>

#include <functional>

namespace MFD
{
  namespace internal
  {
    /// Keeps the dimension of a CellDiffusion from being deduced, so that a lambda converts to one.
    template <int dim>
    struct DiffusionSignature
    {
      using type = SymmetricTensor<2, dim>(const CellAccessor<dim> &);
    };
  } // namespace internal

  /// Gives the mean of K on an owned cell. It is called from several threads.
  template <int dim>
  using CellDiffusion = std::function<typename internal::DiffusionSignature<dim>::type>;

  /**
   * One V-cycle of smoothed-aggregation multigrid, as a preconditioner for deal.II's Krylov
   * solvers.
   *
   *     MFD::PreconditionMultigrid preconditioner;
   *     preconditioner.initialize(dof_handler, matrix);
   *     dealii::SolverCG<VectorType>(control).solve(matrix, u, rhs, preconditioner);
   *
   * With the smoother M and the prolongation P, a cycle multiplies the error by
   * @f[ (I - M^{-T} A)^2 (I - P B P^T A) (I - M^{-1} A)^2, @f]
   * where B is the cycle for @f$ P^T A P @f$. It is made for the symmetric positive definite
   * matrices of diffusion: the nodal one on Space::nodes, the statically condensed one on
   * Space::faces, or one on Space::cells. They may have reaction terms, and with GMRES a weak
   * advection.
   */
  class PreconditionMultigrid : public internal::Subscribable
  {
  public:
    /**
     * Builds the levels for a @p matrix on the degrees of freedom of @p dof_handler. Call it again
     * when the matrix changes. Thin cells are found from the mesh, and from the @p diffusion, which
     * you need to pass only if it is strongly anisotropic. Collective.
     */
    template <int dim>
    void
    initialize(const DoFHandler<dim>                        &dof_handler,
               const dealii::TrilinosWrappers::SparseMatrix &matrix,
               const CellDiffusion<dim>                     &diffusion = {});

    /// The same for a @p matrix in blocks, which makes the cycle several times as fast on warped
    /// faces.
    template <int dim>
    void
    initialize(const DoFHandler<dim>    &dof_handler,
               const FaceMatrix         &matrix,
               const CellDiffusion<dim> &diffusion = {});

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

    /// Whether the arrays of the matrix, which the cycle may read, are still there.
    std::function<bool()> has_its_matrix;
    std::size_t           n_rows = 0;
  };
} // namespace MFD
