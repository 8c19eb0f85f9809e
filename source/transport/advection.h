#pragma once

#include "lac/ordered_solver.h"
#include "slopes.h"

namespace MFD::internal
{
  /**
   * Carries a tracer along a FlowGraph for a time h. Its decay counts as an exchange of water for
   * clean water. Let nu be the water that enters a node in that time, over its pore volume.
   *
   * - Up to nu = 1, each outflow carries the value that the cell's linear function has at its face
   *   after h / 2 (MUSCL-Hancock). That is limited, so that both what leaves and what stays are
   *   within the cell's bounds. The new value is a mean of what stays and what enters.
   * - Beyond it, all of the old water leaves, followed by some of the new. That couples the fast
   *   nodes, which are solved in the order of the flow.
   *
   * Everything is collective.
   */
  template <int dim>
  class Advection
  {
  public:
    /// The tracer that passes one end of the graph on this rank, per time.
    struct Passage
    {
      double entering = 0, leaving = 0;
    };

    /// The @p decay_rates are by owned cell. Without @p slopes it is of first order.
    Advection(const FlowGraph<dim>      &graph,
              const std::vector<double> &decay_rates,
              Slopes<dim>               *slopes);

    /// The longest h for which the method is of second order nearly everywhere.
    double
    longest_step() const;

    /// The share of the water's ways that lies in cells which are too fast for this @p length.
    double
    share_of_fast_cells(double length) const;

    /**
     * Moves the @p values of the nodes on by a time of this @p length, which may be 0. The water
     * that enters has the concentrations in @p inflows, by opening. Both lie in the @p range.
     */
    void
    advance(double                     length,
            const std::vector<double> &inflows,
            const AllowedRange        &range,
            Vector                    &values);

    /// The tracer that the wells gave an owned @p cell per time in the last step.
    double
    inflow_from_wells(Index cell) const;

    /// The means over the last step: by end, and of what decays per time on this rank.
    std::vector<Passage> passages;
    double               decay = 0;

  private:
    /// The share of a @p node's outflow that has entered it within the step.
    double
    share_of_new_water(Index node, double length) const;

    /// The tracer that enters a @p node per time, less its @p own value, without that of the
    /// #exits.
    double
    known_inflow(Index node, const std::vector<double> &inflows, double own) const;

    AllowedRange
    bounds_with_inflows(Index cell, double length, const std::vector<double> &inflows) const;
    double
    predict(Index                      cell,
            double                     length,
            const std::vector<double> &inflows,
            const AllowedRange        &range,
            double                     value);
    OrderedSolver &
    solver_for(double length);
    void
    count_passages(const std::vector<double> &inflows);

    /// Calls visit(face, inflow) for the flows of an owned @p node. The face may be invalid_index.
    template <typename Visitor>
    void
    for_each_flow(Index node, const Visitor &visit) const;

    /// The way from the centroid of a @p cell to one of its faces.
    Tensor<1, dim>
    way_to(const Index face, const Index cell) const
    {
      return face_centroids[face] - graph.mesh.centroid(cell);
    }

    double
    offset_at(const Index face) const
    {
      return face == invalid_index ? 0 : offsets[face];
    }

    const FlowGraph<dim>   &graph;
    Slopes<dim> *const      slopes;
    std::vector<Point<dim>> face_centroids;

    /// By owned node: the exchange of water that stands for the decay, and all that enters with it.
    std::vector<double> exchanges, through;

    /// By owned cell: the sum of its flows times the lengths of their ways within it.
    std::vector<double> ways;

    /// The concentration in an outflow is the exit value of its node, plus the offset of its face.
    Vector              exits;
    std::vector<double> offsets;

    /// For the length 0 and for the last other one.
    std::map<double, OrderedSolver> solvers;
  };
} // namespace MFD::internal
