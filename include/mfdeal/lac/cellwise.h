#pragma once

#include <mfdeal/lac/multigrid.h>

#include <deal.II/lac/affine_constraints.h>

namespace MFD
{
  /**
   * The condensed matrix of the mixed method with the CellwiseStabilization, which is never
   * assembled, and its preconditioner, which works on the cells. With a CellWorker that uses this
   * stabilization:
   *
   *     MFD::assemble(dof_handler, constraints, worker, rhs);
   *     const MFD::CellwiseMatrix matrix(dof_handler, constraints, diffusion);
   *     dealii::SolverCG<VectorType>(control).solve(matrix, u, rhs, matrix.preconditioner());
   *     constraints.distribute(u);
   *
   * Its constrained rows and columns are zero. Vectors are those of Trilinos or deal.II, and hold
   * the locally owned entries. Everything is collective.
   */
  class CellwiseMatrix
  {
  public:
    /// A linear map of such vectors.
    class Map
    {
    public:
      /// Sets @p result to the image of @p argument, which must be another vector.
      template <typename Result, typename Argument>
      void
      vmult(Result &result, const Argument &argument) const
      {
        apply({argument.begin(), std::size_t(argument.end() - argument.begin())},
              {result.begin(), std::size_t(result.end() - result.begin())});
      }

    private:
      friend CellwiseMatrix;

      void
      apply(const ArrayView<const double> &argument, const ArrayView<double> &result) const;

      std::function<void(const double *, double *)> function;
      std::size_t                                   n_rows = 0;
    };

    /**
     * The matrix on a @p dof_handler of Space::faces. The @p constraints may fix all modes of some
     * faces, but tie none to others. The @p reaction, if any, gives the mean of c by a cell's
     * index. Each piece of the mesh needs one of the two.
     */
    template <int dim>
    CellwiseMatrix(const DoFHandler<dim>                   &dof_handler,
                   const dealii::AffineConstraints<double> &constraints,
                   const CellDiffusion<dim>                &diffusion,
                   const std::function<double(Index)>      &reaction = {});

    /// Sets @p result to the product with @p argument.
    template <typename Result, typename Argument>
    void
    vmult(Result &result, const Argument &argument) const
    {
      product.vmult(result, argument);
    }

    /// One multigrid cycle on the cells, which is symmetric and definite.
    const Map &
    preconditioner() const
    {
      return cycle;
    }

  private:
    Map product, cycle;
  };
} // namespace MFD
