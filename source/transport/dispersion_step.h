#pragma once

#include <mfdeal/transport/tracer.h>

#include "flow_graph.h"
#include "solvers/system_solver.h"

namespace MFD::internal
{
  /// Spreads a tracer by its dispersion for one step, by the mixed method and the two stages of
  /// sdirk.h. Everything is collective.
  template <int dim>
  class DispersionStep
  {
  public:
    /// D in each owned cell of the @p graph, which has these mean @p fluxes; empty if it is zero
    /// everywhere.
    static std::optional<std::vector<SymmetricTensor<2, dim>>>
    tensors_of(const FlowGraph<dim>              &graph,
               const std::vector<Tensor<1, dim>> &fluxes,
               const Dispersion                  &dispersion);

    /// With these @p tensors. Nothing passes the @p closed faces.
    DispersionStep(const FlowGraph<dim>                &graph,
                   std::vector<SymmetricTensor<2, dim>> tensors,
                   const std::vector<char>             &closed,
                   const TransportSettings<dim>        &settings);

    /// Fixes c where water enters by these @p sides. All other faces of the boundary are closed.
    void
    fix_inlets(const std::map<BoundaryId, ScalarCoefficient<dim>> &sides);

    /// Moves the @p values of the cells on by a time of this @p length, within the @p range.
    void
    advance(double length, const AllowedRange &range, Vector &values);

    /// By owned cell, D.
    const std::vector<SymmetricTensor<2, dim>> tensors;

    /// By side of the graph, the mean outflow on this rank in the last step.
    std::vector<double> outflows;

    /// The work since the caller cleared it.
    Statistics statistics;

  private:
    Solution<dim>
    solve_stage(const TimeStep &step);

    const FlowGraph<dim> &graph;

    /// The graph's, but the id of a face is 1 plus its side if water enters by it, and otherwise 0.
    Mesh<dim>            mesh;
    std::set<BoundaryId> ids;

    std::optional<SystemSolver<dim>> solver;
    double                           peak_flow = 0;
  };
} // namespace MFD::internal
