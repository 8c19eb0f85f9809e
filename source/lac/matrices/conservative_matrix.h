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

  /// Values of u as sums of two numbers, so that their differences keep all digits however large u
  /// is.
  struct Potential
  {
    /// Zero.
    explicit Potential(const Layout &layout)
    {
      set_to_zero(high, layout);
      set_to_zero(low, layout);
    }

    /// u_i - @p level, without cancellation.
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

  /// The first mode of the face that @p row belongs to, or on vertices the row itself.
  inline Index
  reference_row(const std::vector<char> &constant_mode, Index row)
  {
    while (constant_mode[row] == 0)
      --row;
    return row;
  }

  /**
   * A stiffness matrix A, applied to differences of u. With the coefficients c of the constant
   * function, which are 1 or 0,
   *
   *     (A u)_i = sum of a_ij (u_j - c_j u_r) + (A c)_i u_r,
   *
   * where r is the reference_row() of i. The row sums A c come from Dirichlet values, Robin sides
   * and reactions, and are assembled apart, without cancellation. So a large constant in u costs no
   * digits, and rounded entries create no mass.
   */
  class ConservativeMatrix
  {
  public:
    /// @p constant_mode and @p row_sums have the owned entries. Collective.
    static std::unique_ptr<ConservativeMatrix>
    of(SparseRows matrix, std::vector<char> constant_mode, std::vector<double> row_sums);

    /// The same for blocks, where the constant function is 1 on each face's first mode.
    static std::unique_ptr<ConservativeMatrix>
    of(std::shared_ptr<const BlockRows> matrix, std::vector<double> row_sums);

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
    row_sums() const
    {
      return sums;
    }

  protected:
    explicit ConservativeMatrix(std::vector<double> row_sums)
      : sums(std::move(row_sums))
    {
    }

    std::vector<double> sums;
  };
} // namespace MFD::internal
