#pragma once

#include "solvers/methods/discretization.h"
#include "solvers/pieces/connectivity.h"
#include "solvers/residual/initial_guess.h"
#include "term_matrix.h"

namespace MFD::internal
{
  /**
   * A flow between some unknowns, or between them and the outside. A system is a method's cell
   * matrices plus a list of terms, and nothing outside a term asks for its kind.
   *
   * A term treats all degrees of freedom alike, by their local numbers: the ConstrainedOperator
   * keeps it from the fixed ones. The functions are called in the order in which they stand, on
   * all ranks, and may communicate.
   */
  template <int dim>
  class Term
  {
  public:
    virtual ~Term() = default;

    /// Says how the term joins pieces, fixes their level or feeds them.
    virtual void
    connect(Connectivity<dim> &) const
    {
    }

    /// Reads its data, after the method has read the source and the fixed values.
    virtual void
    update(const Discretization<dim> &method, const FixedValues &fixed) = 0;

    /// Adds the derivative of its outflows by u.
    virtual void
    add_to_matrix(TermMatrix &) const
    {
    }

    /// Adds what decides the constant at which a piece would balance.
    virtual void
    add_to_guess(InitialGuess &) const
    {
    }

    /// Computes its flows at @p u from differences of u, keeps them, and appends them to the @p
    /// outflows.
    virtual void
    add_outflows(const Potential & /*u*/, std::vector<TermOutflow> & /*outflows*/)
    {
    }

    /// Adds this rank's part of those flows to @p flows. jacobi_step(dof) is the change of u that
    /// would cancel the residual there.
    virtual void
    count_flows(const std::function<double(Index)> & /*jacobi_step*/, Flows & /*flows*/) const
    {
    }

    /// Widens the range that the data allow u by its own data on this rank.
    virtual void
    widen(AllowedRange &) const
    {
    }

    /// Adds its results to a @p solution, whose u has been raised by @p shifts, by cell, unless
    /// that is empty.
    virtual void
    report(const std::vector<double> & /*shifts*/, Solution<dim> & /*solution*/) const
    {
    }

    /// Whether a @p solution contradicts what the term has assumed, such as that a well keeps its
    /// rate. It has then changed that, and the problem is read and solved again. The same on all
    /// ranks.
    virtual bool
    revise(const Solution<dim> & /*solution*/)
    {
      return false;
    }
  };

  template <int dim>
  using Terms = std::vector<std::unique_ptr<Term<dim>>>;
} // namespace MFD::internal
