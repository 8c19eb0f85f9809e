#pragma once

#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  /// The values at the vertices that the error bound lifts, one cell at a time.
  template <int dim>
  class VertexValues
  {
  public:
    /// Those of a nodal solution.
    explicit VertexValues(std::vector<double> values)
      : values(std::move(values))
    {
    }

    /// The means of the linear functions of a @p mixed solution, which must outlive this object. At
    /// barriers and seals, where u may jump, each cell keeps its own. Collective.
    VertexValues(const Mesh<dim>     &mesh,
                 const Problem<dim>  &problem,
                 const Seals<dim>    &seals,
                 const Solution<dim> &mixed);

    /// A value for each vertex of the mesh, of which those of @p cell are right until the next
    /// call.
    const std::vector<double> &
    in(const CellAccessor<dim> &cell)
    {
      for (const Index v : cell.mesh().cell_vertices(cell.index()))
        if (mixed != nullptr && is_torn[v])
          values[v] = mixed->value(cell, cell.mesh().vertices()[v]);
      return values;
    }

  private:
    std::vector<double>  values;
    std::vector<char>    is_torn;
    const Solution<dim> *mixed = nullptr;
  };
} // namespace MFD::internal
