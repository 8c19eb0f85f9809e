#pragma once

#include "base/eigen.h"
#include "lac/matrices/sparse_rows.h"

namespace MFD::internal
{
  /**
   * Solves x = b + W x, where the sparse weights W are not negative and make each unknown a mean of
   * those upstream, or less. It sweeps once from upstream to downstream, and solves the unknowns
   * of a cycle together (Natvig and Lie, 2008).
   *
   * The ranks sweep side by side, until what crosses between them stays the same. Where cycles
   * through several ranks make that slow, it factorizes the whole matrix instead.
   */
  class OrderedSolver
  {
  public:
    /// An entry of W, in a column that is a local number of the layout.
    using Weight = std::pair<Index, double>;

    /// Appends the entries of an owned row. Those in one column add up.
    using RowLister = std::function<void(Index row, std::vector<Weight> &)>;

    /// Finds the order and factorizes the cycles. Collective.
    OrderedSolver(const Layout &layout, const RowLister &list_row);

    /// Sets @p x, with its ghosts, from the owned entries of @p b. A change of an entry is measured
    /// by its own size, or by the @p scale if that is larger. Collective.
    void
    solve(const std::vector<double> &b, Vector &x, double scale = 0);

  private:
    /// The rows at the places from #begin to #end of the #order.
    struct Cycle
    {
      Index    begin, end;
      SparseLU factors;
    };

    void
    find_order();
    void
    sweep(const std::vector<double> &b, double *x) const;

    /// I - W.
    SparseRows         matrix;
    std::vector<Index> order;
    std::vector<Cycle> cycles;

    /// Empty until the sweeps have been too slow.
    LinearMap whole_inverse;
  };
} // namespace MFD::internal
