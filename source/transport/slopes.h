#pragma once

#include "flow_graph.h"
#include "solvers/terms/allowed_range.h"

namespace MFD::internal
{
  /// The gradient of a tracer in each cell, and the bounds that its linear function is held to.
  /// Everything is collective.
  template <int dim>
  class Slopes
  {
  public:
    /// A cell's neighbors are those behind its faces, except the @p closed ones.
    Slopes(const FlowGraph<dim> &graph, const std::vector<char> &closed);

    /// Fits the @p values of the nodes, which have their ghosts.
    void
    update(const Vector &values);

    /// The gradient of an owned @p cell, scaled down until it keeps the bounds at all its vertices.
    /// At the boundary, where no neighbor bounds the function, those are the @p range.
    Tensor<1, dim>
    limited_gradient(Index cell, double value, const AllowedRange &range) const;

    /// By owned cell: the fit by least squares, which is exact for a linear function.
    std::vector<Tensor<1, dim>> gradients;

    /// The range of the cell, its neighbors and theirs. The nearest alone would clip linear
    /// functions on skewed cells.
    std::vector<AllowedRange> bounds;

  private:
    struct Neighbor
    {
      Index node;

      /// That of its value in the gradient.
      Tensor<1, dim> weight;
    };

    const Mesh<dim> &mesh;
    Lists<Neighbor>  neighbors;

    /// By node, the range of it and its neighbors.
    Vector lows, highs;
  };
} // namespace MFD::internal
