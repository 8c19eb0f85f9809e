#pragma once

#include "solvers/residual/initial_guess.h"
#include "unassembled_rows.h"

namespace MFD::internal
{
  /**
   * The cells' part of the mass balance of each degree of freedom: load - absorption (u -
   * reference)
   * - flows to the neighbors. All flows come from differences of u, so they are exact to rounding
   * whatever the units, the level of u and the contrast. Everything is collective.
   */
  template <int dim>
  class CellBalance
  {
  public:
    /// Holds as long as the matrix of the @p method, the set of @p fixed values and the @p blocks
    /// stay as they are. @p load is the assembled right-hand side, with all fixed values taken as
    /// zero. Without it only the unassembled rows are right. The matrix will not be asked for the
    /// flows of the @p irregular cells.
    CellBalance(const Discretization<dim>         &method,
                const FixedValues                 &fixed,
                const std::vector<MatrixBlock>    &blocks,
                std::optional<std::vector<double>> load,
                const std::vector<Index>          &irregular = {});

    /// Reads the load and the jumps again.
    void
    update_load();

    /// The owned entries of A one, for the assembled matrix A on the free degrees of freedom,
    /// without cancellation.
    std::vector<double>
    row_sums() const;

    /// Adds the load and the absorption to a @p guess. Not collective.
    void
    add_to_guess(InitialGuess &guess) const;

    /// The sizes of the flows that subtract_flows() met on this rank.
    struct Sizes
    {
      /// What crosses the periodic sides in the direction of the mean gradient; this has a sign.
      double periodic_flow;

      /// The sources and what is absorbed.
      double gross_inner;
    };

    /**
     * Adds the balance at @p u to @p residual, and the sizes of its parts to @p gross. The ghosts
     * of both then go to their owners. Without the assembled @p matrix, u must be constant around
     * the other rows for the result to hold there.
     */
    Sizes
    subtract_flows(const Potential    &u,
                   ConservativeMatrix *matrix,
                   Vector             &residual,
                   Vector             &gross) const;

    /// If there are blocks, then in their rows: the size of the cells' diagonal entry, and the same
    /// with the blocks' added. Otherwise both are empty.
    Vector cell_diagonal, whole_diagonal;

  private:
    using Part = typename Discretization<dim>::Part;

    std::vector<double>
    assembled(Part part);
    void
    set_unassembled_rows(const CellEntries &cells, std::vector<double> &values) const;
    void
    find_diagonals();
    double
    subtract_unassembled_flows(const Potential &u, Vector &residual, Vector &gross) const;
    double
    add_load(const Potential &u, Vector &residual, Vector &gross) const;

    const Discretization<dim>      &method;
    const FixedValues              &fixed;
    const std::vector<MatrixBlock> &blocks;
    const Layout                    layout;
    const UnassembledRows<dim>      rows;
    CellEntries                     unassembled;

    /// By owned row. Empty means zero.
    std::vector<double> load, absorption;

    /// The local numbers of each element, kept from the first call of assembled().
    Lists<> cell_dofs;
  };
} // namespace MFD::internal
