#pragma once

#include "term.h"

namespace MFD::internal
{
  /// The change of a source that depends on u, at one point of an owned cell: it takes out
  /// conductance (u - reference).
  template <int dim>
  struct PointTangent
  {
    Index      cell;
    Point<dim> point;
    double     conductance, reference;
  };

  /**
   * The tangents of a source within the cells of the nodal method. They turn the source of the last
   * iterate into Newton's linearization, and carry nothing once the iteration has converged. A
   * reaction could not do that where a drain reaches only a part of a cell.
   */
  template <int dim>
  class TangentTerm : public Term<dim>
  {
  public:
    /// The @p tangents are in the order of their cells, and may change before each update.
    explicit TangentTerm(const std::vector<PointTangent<dim>> &tangents)
      : tangents(tangents)
    {
    }

    void
    connect(Connectivity<dim> &pieces) const override
    {
      pieces.level_tests.push_back([&tangents = tangents](const Index c, auto &) {
        const auto first = std::partition_point(
          tangents.begin(), tangents.end(), [&](const auto &tangent) { return tangent.cell < c; });
        return first != tangents.end() && first->cell == c;
      });
    }

    void
    update(const Discretization<dim> &method, const FixedValues &) override
    {
      constant_mode = &method.constant_mode;
      n_cells       = method.mesh.n_cells();
      sinks.clear();
      for (const auto &[cell, point, conductance, reference] : tangents)
        if (method.data.seals.is_active(cell))
          sinks.push_back({method.point_source(cell, point), conductance, reference});
    }

    void
    add_to_matrix(TermMatrix &matrix) const override
    {
      Index cell = invalid_index;
      for (const Sink &sink : sinks)
        {
          const PointSource &at = sink.source;
          if (std::exchange(cell, at.cell) != at.cell)
            matrix.blocks.push_back({at.cell, at.dofs, FullMatrix<double>(at.dofs.size())});
          for (Index i = 0; i < at.dofs.size(); ++i)
            for (Index j = 0; j < at.dofs.size(); ++j)
              matrix.blocks.back().entries(i, j) +=
                sink.conductance * at.weights[i] * at.weights[j];
        }
    }

    void
    add_to_guess(InitialGuess &guess) const override
    {
      for (const Sink &sink : sinks)
        for (Index i = 0; i < sink.source.dofs.size(); ++i)
          guess.add_conductance(
            sink.source.dofs[i], sink.conductance * sink.source.weights[i], sink.reference);
    }

    void
    add_outflows(const Potential &u, std::vector<TermOutflow> &outflows) override
    {
      for (Sink &sink : sinks)
        {
          double size = 0;
          for (const Index dof : sink.source.dofs)
            size += sink.conductance * std::abs(u.above(dof, sink.reference));
          sink.inflow =
            -sink.conductance * sink.source.value_above(u, *constant_mode, sink.reference);
          sink.source.add_outflows(sink.inflow, size / sink.source.dofs.size(), outflows);
        }
    }

    void
    count_flows(const std::function<double(Index)> &, Flows &flows) const override
    {
      if (!sinks.empty())
        flows.into_cells.resize(n_cells);
      for (const Sink &sink : sinks)
        {
          flows.into_cells[sink.source.cell] += sink.inflow;
          flows.gross_inner += std::abs(sink.inflow);
        }
    }

  private:
    struct Sink
    {
      PointSource source;
      double      conductance, reference, inflow = 0;
    };

    const std::vector<PointTangent<dim>> &tangents;
    const std::vector<char>              *constant_mode = nullptr;
    Index                                 n_cells       = 0;
    std::vector<Sink>                     sinks;
  };
} // namespace MFD::internal
