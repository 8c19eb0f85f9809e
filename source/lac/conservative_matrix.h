#pragma once

#include "sparse_rows.h"

namespace MFD::internal
{
  /// Knuth's two-sum: returns a + b, and sets b to what that lost by rounding.
  inline double
  two_sum(const double a, double &b)
  {
    const double sum = a + b, part = sum - a;
    b = (a - (sum - part)) + (b - part);
    return sum;
  }

  /// Values of u as sums of two numbers, so that their differences keep all digits at any level of
  /// u.
  struct Potential
  {
    /// Zero.
    explicit Potential(const Layout &layout)
    {
      set_to_zero(high, layout);
      set_to_zero(low, layout);
    }

    /// Entry @p i less @p level.
    double
    above(const Index i, const double level) const
    {
      return (high.local_element(i) - level) + low.local_element(i);
    }

    /// Adds the owned entries of @p correction without rounding, and updates the ghosts.
    /// Collective.
    void
    add(const double *correction);

    Vector high, low;
  };

  /// The last row up to @p row at which the constant function @p one is 1: a face's first mode.
  inline Index
  reference_row(const std::vector<char> &one, Index row)
  {
    while (one[row] == 0)
      --row;
    return row;
  }

  /**
   * A matrix A of flows, applied to differences of u. With the constant function `one`,
   *
   *     (A u)_i = sum of a_ij (u_j - one_j u_r) + leak_i u_r,
   *
   * where r is the reference_row() of i, and leak = A one is known without cancellation.
   * So the level of u costs no digits, and rounded entries create no mass.
   */
  class ConservativeMatrix
  {
  public:
    /// @p one and @p leak have the owned entries. Collective.
    ConservativeMatrix(SparseRows matrix, std::vector<char> one, std::vector<double> leak);

    /// Sets @p result to A @p argument. Collective.
    void
    multiply(const double *argument, double *result);

    /**
     * Subtracts the sums over j from @p residual, and adds the sizes of their terms to @p gross,
     * in the rows that @p is_skipped does not mark. Collective.
     */
    void
    subtract_flows(const Potential         &u,
                   const std::vector<char> &is_skipped,
                   double                  *residual,
                   double                  *gross);

    const std::vector<double> &
    leak() const
    {
      return row_sums;
    }

  private:
    const double *
    read(const double *owned, Vector &buffer) const;
    template <typename Visitor>
    void
    for_each_row(const Visitor &visit) const;

    SparseRows          A;
    std::vector<char>   one;
    bool                is_all_one;
    std::vector<double> row_sums;

    /// Room for arguments with the ghosts of the matrix; unused on one rank.
    std::array<Vector, 2> buffers;
  };
} // namespace MFD::internal
