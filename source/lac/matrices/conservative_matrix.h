#pragma once

#include "sparse_rows.h"

namespace MFD::internal
{
  class BlockRows;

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
    static std::unique_ptr<ConservativeMatrix>
    of(SparseRows matrix, std::vector<char> one, std::vector<double> leak);

    /// The same for blocks, where `one` is that of the first modes.
    static std::unique_ptr<ConservativeMatrix>
    of(std::shared_ptr<const BlockRows> matrix, std::vector<double> leak);

    virtual ~ConservativeMatrix() = default;

    /// Sets @p result to A @p argument. Collective.
    virtual void
    multiply(const double *argument, double *result) = 0;

    /**
     * Subtracts the sums over j from @p residual, and adds the sizes of their terms to @p gross,
     * in the rows that @p is_skipped does not mark. Collective.
     */
    virtual void
    subtract_flows(const Potential         &u,
                   const std::vector<char> &is_skipped,
                   double                  *residual,
                   double                  *gross) = 0;

    const std::vector<double> &
    leak() const
    {
      return row_sums;
    }

  protected:
    explicit ConservativeMatrix(std::vector<double> leak)
      : row_sums(std::move(leak))
    {
    }

    std::vector<double> row_sums;
  };
} // namespace MFD::internal
