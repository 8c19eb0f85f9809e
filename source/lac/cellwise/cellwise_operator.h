#pragma once

#include "lac/matrices/conservative_matrix.h"
#include "local/cellwise_form.h"
#include "small_blocks.h"

namespace MFD::internal
{
  /// Sets the form of a cell. Each thread works with its own copy.
  template <int dim>
  using FormWorker = std::function<void(const DoFCellAccessor<dim> &, CellwiseForm &)>;

  /**
   * The condensed matrix of the CellwiseStabilization on the faces, without its entries. It is
   * S - B D^-1 B^T, where S is diagonal, and D has one block for the value and the slope of each
   * cell. Vectors hold the owned entries, and all that takes one is collective.
   */
  class CellwiseOperator
  {
  public:
    /// One face of one cell.
    struct Side
    {
      /// The local number of the face's first mode, and the place of that among the halves.
      Index dof, half;

      Index face, n_modes;

      double conductance;
    };

    /// @p is_fixed marks the rows and columns that are zero, by local number.
    template <int dim>
    CellwiseOperator(const DoFHandler<dim> &dof_handler,
                     const FormWorker<dim> &worker,
                     std::vector<char>      is_fixed);

    /// Sets @p result to the product with @p argument, which is zero where it is fixed. A large
    /// constant in it costs no digits.
    void
    multiply(const double *argument, double *result);

    /// As in ConservativeMatrix.
    void
    subtract_flows(const Potential         &u,
                   const std::vector<char> &is_skipped,
                   double                  *residual,
                   double                  *gross);

    /// Sets the cells' @p loads, at their @p places, to B^T @p weights @p values. The weights are
    /// by local number.
    void
    gather(const std::vector<double> &weights,
           const double              *values,
           const std::vector<Index>  &places,
           Quadruple                 *loads);

    /// Sets @p result to the @p weights times @p values + B @p cells.
    void
    spread(const std::vector<double> &weights,
           const double              *values,
           const std::vector<Index>  &places,
           const Quadruple           *cells,
           double                    *result);

    /// Sets @p result to B D^-1 times the cells' @p residuals: that of the faces, if these follow
    /// the cells.
    void
    face_residual(const std::vector<Index> &places, const Quadruple *residuals, double *result);

    Index
    n_cells() const
    {
      return absorptions.size();
    }

    Index
    n_sides(const Index cell) const
    {
      return first_sides[cell + 1] - first_sides[cell];
    }

    /// The row of B for mode @p k of a side, over its conductance, from the side's @p arms.
    static Lanes
    coefficients(const double *arms, const Index k)
    {
      return Lanes{k == 0 ? 1. : 0., arms[3 * k], arms[3 * k + 1], arms[3 * k + 2]};
    }

    /// Calls visit(side, its arms) for the sides of a @p cell.
    template <typename Visitor>
    [[gnu::always_inline]] void
    for_each_side(const Index cell, const Visitor &visit) const
    {
      const double *own = &arms[3 * std::size_t(first_modes[cell])];
      for (Index k = first_sides[cell]; k < first_sides[cell + 1]; own += 3 * sides[k++].n_modes)
        visit(sides[k], own);
    }

    /// What the faces conduct from the value of a @p cell while they stay at zero.
    double
    conductance_of(const Index cell) const
    {
      return 1 / factors[cell].inverse_energy({1, 0, 0, 0});
    }

    const Layout            layout;
    const std::vector<char> is_fixed;
    std::vector<double>     absorptions;

    /// The owned entries of the matrix's diagonal, until someone takes them.
    std::vector<double> diagonal;

  private:
    template <int dim>
    void
    list_sides(const DoFHandler<dim> &dof_handler);
    void
    store(Index cell, const CellwiseForm &form);

    /// @p owned with its ghosts.
    const double *
    read(const double *owned);

    /// Sets the halves to B times x_of(cell).
    template <typename Unknowns>
    void
    pull(const Unknowns &x_of);

    /// Calls finish(i, sum) with the sum of the halves of each owned row.
    template <typename Finish>
    void
    join_halves(const Finish &finish);

    template <typename Value>
    Quadruple
    sum_over_modes(Index cell, const Value &value) const;
    template <typename Visitor>
    void
    for_each_mode(Index cell, const Quadruple &x, const Visitor &visit) const;
    template <typename Rise>
    Quadruple
    find_inflows(Index cell, double level, const Rise &rise, double *flows) const;
    template <typename Rise>
    Quadruple
    find_accurate_inflows(Index cell, double level, const Rise &rise, double *flows) const;
    bool
    is_plain(Index cell) const;
    void
    find_constant_inflows(Index cell, double *flows) const;
    void
    measure_cell(Index cell, const Potential &u, double *sizes);

    std::vector<Index>              first_sides, first_modes;
    std::unique_ptr<Side[]>         sides;
    std::unique_ptr<double[]>       arms;
    std::unique_ptr<SmallFactors[]> factors;

    /// For each cell, the local number of the first mode of the face that conducts best.
    std::vector<Index> references;

    /// What each of its two cells gives to each local row, so that threads need no locks.
    std::vector<double> halves;

    /// From find_constant_inflows(), laid out as the halves. They are set only for the cells that
    /// are not plain.
    std::unique_ptr<double[]> constant_inflows;

    std::vector<Index> fixed_rows;
    Vector             buffer;
    Split              split;
  };
} // namespace MFD::internal
