#pragma once

#include <mfdeal/local/dense.h>

#include "flows.h"
#include "lac/matrices/conservative_matrix.h"

// What a method makes of boundary conditions and point sources. All degrees of freedom are given by
// their local numbers, and `constant_mode` is the method's constant function.
namespace MFD::internal
{
  /// The degrees of freedom that are no unknowns.
  struct FixedValues
  {
    /// By local number.
    std::vector<char> is_fixed;

    /// The Dirichlet values, and then a zero for each degree of freedom that no flow reaches.
    std::vector<std::pair<Index, double>> values;
    std::size_t                           n_dirichlet_values = 0;
  };

  /// What leaves the degrees of freedom of a boundary face: given + transfer (u - reference
  /// constant_mode).
  struct FaceOutflow
  {
    std::vector<Index>  dofs;
    std::vector<double> given;

    /// Empty on a Neumann face.
    FullMatrix<double> transfer;

    /// The outside value at one point, so that nothing cancels where u is near it.
    double reference = 0;
  };

  /**
   * A flow q into a cell at one point. It loads the degrees of freedom with q times the weights,
   * and u at the point is
   *
   *     weights . u + offset + absorbed_share reference + resistance q.
   */
  struct PointSource
  {
    /// u at the point without the flow, less a @p level near it.
    double
    value_above(const Potential         &u,
                const std::vector<char> &constant_mode,
                const double             level) const
    {
      double sum = offset + absorbed_share * (reference - level);
      for (Index i = 0; i < dofs.size(); ++i)
        sum += weights[i] * u.above(dofs[i], constant_mode[dofs[i]] * level);
      return sum;
    }

    /// The product of the weights with a @p vector of all local numbers.
    double
    weighted_sum(const double *vector) const
    {
      double sum = 0;
      for (Index i = 0; i < dofs.size(); ++i)
        sum += weights[i] * vector[dofs[i]];
      return sum;
    }

    /// Adds the weights times a @p factor to a @p vector of all local numbers.
    void
    add_weights(const double factor, double *vector) const
    {
      for (Index i = 0; i < dofs.size(); ++i)
        vector[dofs[i]] += factor * weights[i];
    }

    /// Appends the loads of an @p inflow, in which numbers of this @p size have cancelled, to the
    /// @p outflows.
    void
    add_outflows(const double inflow, const double size, std::vector<TermOutflow> &outflows) const
    {
      for (Index i = 0; i < dofs.size(); ++i)
        outflows.push_back(
          {cell, dofs[i], -inflow * weights[i], std::abs(inflow * weights[i]) + size});
    }

    Index               cell;
    std::vector<Index>  dofs    = {};
    std::vector<double> weights = {};

    /// Zero unless the method has condensed an unknown of the element.
    double resistance = 0;

    /// From the cell's other sources, and from the jumps at periodic sides.
    double offset = 0;

    /// The part of q that the cell absorbs, which is 1 - weights . constant_mode, and the u at
    /// which it absorbs nothing.
    double absorbed_share = 0, reference = 0;
  };
} // namespace MFD::internal
