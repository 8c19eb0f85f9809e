#pragma once

#include <mfdeal/transport/tracer.h>

#include "flow_graph.h"
#include "solvers/terms/allowed_range.h"

// The data of a Tracer on a FlowGraph. A mean stays within the values that it was made from, though
// the weights of a non-convex cell may be negative. Everything is collective.
namespace MFD::internal
{
  /// The decay rate in each owned cell.
  template <int dim>
  std::vector<double>
  read_decay_rates(const Mesh<dim> &mesh, const ScalarCoefficient<dim> &decay);

  /// The means of an @p initial concentration by node, whose values widen the @p range.
  template <int dim>
  Vector
  read_initial_values(const FlowGraph<dim>         &graph,
                      const ScalarCoefficient<dim> &initial,
                      AllowedRange                 &range);

  /// The concentration at each opening that water enters by, whose values widen the @p range.
  /// Throws if the @p inflows name a side or a well that does not exist.
  template <int dim>
  std::vector<double>
  read_inflows(const FlowGraph<dim> &graph, const Inflows<dim> &inflows, AllowedRange &range);

  /// By face, whether the @p flow of this @p problem has a seal or a cell that took no part there.
  template <int dim>
  std::vector<char>
  find_closed_faces(const FlowGraph<dim> &graph,
                    const Problem<dim>   &problem,
                    const Solution<dim>  &flow);
} // namespace MFD::internal
