#pragma once

#include <mfdeal/base/types.h>

#include <memory>

namespace MFD
{
  namespace internal
  {
    class BlockRows;
  }

  /**
   * A symmetric matrix on Space::faces, for meshes whose faces are mostly warped. It keeps the
   * coupling of two faces once, as a dense block of their modes. That takes two fifths of the
   * memory of a Trilinos matrix there, and more than one on flat faces.
   *
   *     MFD::FaceMatrix matrix;
   *     MFD::assemble(dof_handler, constraints, worker, matrix, rhs);
   *     preconditioner.initialize(dof_handler, matrix);
   *     dealii::SolverCG<VectorType>(control).solve(matrix, u, rhs, preconditioner);
   *
   * Copies share their entries, which never change: assemble() makes new ones.
   */
  class FaceMatrix
  {
  public:
    /// An empty matrix.
    FaceMatrix() = default;

    /// The number of rows on all ranks.
    DoFIndex
    m() const;

    /// The same for the columns.
    DoFIndex
    n() const
    {
      return m();
    }

    /// The number of entries, on all ranks, that a Trilinos matrix would have.
    GlobalIndex
    n_nonzero_elements() const;

    /// The bytes that the entries take on this rank.
    std::size_t
    memory_consumption() const;

    /// Sets @p result to the matrix times @p argument: two vectors, of Trilinos or deal.II, that
    /// hold the locally owned entries. Collective, and for one caller at a time.
    template <typename Result, typename Argument>
    void
    vmult(Result &result, const Argument &argument) const
    {
      apply({argument.begin(), std::size_t(argument.end() - argument.begin())},
            {result.begin(), std::size_t(result.end() - result.begin())});
    }

    /// The same, since the matrix is symmetric.
    template <typename Result, typename Argument>
    void
    Tvmult(Result &result, const Argument &argument) const
    {
      vmult(result, argument);
    }

    /// @cond INTERNAL
    explicit FaceMatrix(std::shared_ptr<const internal::BlockRows> rows)
      : rows(std::move(rows))
    {
    }

    /// Throws if the matrix is empty.
    const std::shared_ptr<const internal::BlockRows> &
    blocks() const;
    /// @endcond

  private:
    void
    apply(const ArrayView<const double> &argument, const ArrayView<double> &result) const;

    std::shared_ptr<const internal::BlockRows> rows;
  };
} // namespace MFD
