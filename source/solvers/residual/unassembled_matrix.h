#pragma once

#include "lac/cellwise/cellwise_cycle.h"
#include "solvers/model/model.h"

namespace MFD::internal
{
  /// The matrix of a Model whose method has a Discretization::form_worker(), with its terms'
  /// blocks. It is never assembled. Everything is collective.
  template <int dim>
  class UnassembledMatrix : public ConservativeMatrix
  {
  public:
    /// Holds as long as the matrix of the @p model stays.
    explicit UnassembledMatrix(const Model<dim> &model);

    /// The cells whose forms do not give their whole matrices. subtract_flows() is wrong in their
    /// rows.
    const std::vector<Index> &
    irregular_cells() const
    {
      return irregular;
    }

    void
    set_row_sums(std::vector<double> &&values)
    {
      sums = std::move(values);
    }

    /// One over the size of each owned diagonal entry. Call it once.
    std::vector<double>
    take_inverse_diagonal();

    /// The number of entries of the system on the cells, on all ranks.
    GlobalIndex
    n_entries() const;

    /// Builds the cycle.
    LinearMap
    preconditioner();

    /// CellwiseCycle::iterate_on_cells() with that cycle, unless a part of the matrix has no form
    /// on the cells.
    std::optional<Outcome>
    iterate_on_cells(const std::vector<double> &inverse_diagonal,
                     const Goal                &goal,
                     const Vector              &residual,
                     Vector                    &correction);

    void
    multiply(const double *argument, double *result) override;

    void
    subtract_flows(const Potential         &u,
                   const std::vector<char> &is_skipped,
                   double                  *residual,
                   double                  *gross) override
    {
      faces->subtract_flows(u, is_skipped, residual, gross);
    }

  private:
    /// A MatrixBlock in the places of the #values and the #products, without its fixed rows.
    struct Block
    {
      std::vector<Index> rows, columns;

      /// For each column, the constant mode. It is 1 at the first.
      std::vector<char> ones;

      /// Row by row, and then the row's sum over the constant mode.
      std::vector<double> entries;
    };

    /// What the forms of the irregular cells lack.
    std::vector<MatrixBlock>
    corrections() const;
    void
    keep(const std::vector<MatrixBlock> &given);

    const Model<dim>                 &model;
    std::vector<Index>                irregular;
    std::shared_ptr<CellwiseOperator> faces;
    std::vector<Block>                blocks;

    /// Set only if the iteration can stay on the cells. The LinearSolver owns it.
    std::weak_ptr<CellwiseCycle> cycle_on_cells;

    /// The owned rows that some rank's blocks touch, and vectors for only these and the ghosts.
    std::vector<Index> touched;
    Vector             values, products;
  };
} // namespace MFD::internal
