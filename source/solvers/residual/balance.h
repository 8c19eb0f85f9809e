#pragma once

#include <optional>

#include "lac/krylov/convergence.h"
#include "lac/matrices/conservative_matrix.h"
#include "rim.h"
#include "solvers/methods/flows.h"

namespace MFD::internal
{

  /**
   * The mass balance of each degree of freedom: load - sinks u - flows to the neighbors - outflow.
   * That is the residual where u is free, and the flow out of the model where it is fixed. All
   * flows come from differences of u, so they are exact to rounding whatever the units, level and
   * contrast.
   */
  class Balance
  {
  public:
    /// The @p boundary must outlive this object; its values may change, but not its matrix.
    /// Collective.
    Balance(Layout                layout,
            std::vector<char>     one,
            const BoundaryData   &boundary,
            std::vector<char>     is_on_rim,
            std::vector<Coupling> couplings);

    /// Replaces the rim's rows of the owned @p values by the sums of the @p loads of all ranks.
    /// Collective.
    void
    set_rim_rows(const std::vector<std::pair<Index, double>> &loads,
                 std::vector<double>                         &values) const;

    /// The owned entries of A one, for the matrix on the free degrees of freedom. Collective.
    std::vector<double>
    leak() const;

    /**
     * Sets #flows and @p residual, and measures them with the inverse of the
     * diagonal as @p weights. Without a @p matrix, u must be constant away from the rim for the
     * residual to hold there. Collective.
     */
    Defect
    evaluate(const Potential           &u,
             ConservativeMatrix        *matrix,
             const std::vector<double> &weights,
             Vector                    &residual);

    /// The owned rows' sources, and what their reaction absorbs at u = 1. Empty means zero.
    std::vector<double> load, sinks;

    /// The u at which the sinks absorb nothing.
    double sink_level = 0;

    /// In a time step the load and the sinks hold the stored mass, and only their difference is a
    /// flow. Then this is set to the flows that cancel in it.
    std::optional<double> hidden_flow;

    /// One for each coupling, or none.
    std::vector<CouplingJump> jumps;

    Flows flows;

    /// The constant function, by local number.
    const std::vector<char> one;

  private:
    void
    subtract_face_terms(const Potential &u, Vector &sums, Vector &gross);
    void
    settle_robin_flows(const Vector &residual);

    std::vector<double>   term_flows;
    Layout                layout;
    const BoundaryData   &boundary;
    std::vector<char>     is_on_rim;
    std::vector<Coupling> couplings;

    /// If there are Robin faces: the diagonal of the cells' matrices on the rim, and that of the
    /// faces'.
    Vector cell_diagonal, face_diagonal;
  };
} // namespace MFD::internal
