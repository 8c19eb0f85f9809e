#pragma once

#include <mfdeal/grid/triangulation.h>

#include "support.h"

namespace Testing
{
  inline constexpr double full_turn = 2 * dealii::numbers::PI;

  /// Stretches the unit box of @p cells to this @p extent, and moves it to map coordinates.
  template <int dim>
  Mesh<dim>
  in_the_field(CellList<dim> cells, const Point<dim> &extent, const Point<dim> &origin = {})
  {
    for (Point<dim> &vertex : cells.vertices)
      for (unsigned int d = 0; d < dim; ++d)
        vertex[d] = origin[d] + vertex[d] * extent[d];
    return spread_out(Mesh<dim>(std::move(cells)));
  }

  /// A box of this @p extent with these @p counts of cells, on all ranks.
  template <int dim>
  Mesh<dim>
  field_box(const Generators::Counts<dim> &counts, const Point<dim> &extent)
  {
    dealii::Triangulation<dim> triangulation;
    Generators::box<dim>(triangulation, counts, extent);
    return spread_out(Mesh<dim>(to_cell_list(triangulation)));
  }

  /// Gives the four upright sides of a box this @p u.
  template <int dim>
  void
  surround(Problem<dim> &problem, const ScalarCoefficient<dim> &u)
  {
    for (BoundaryId id = 0; id < 4; ++id)
      problem.boundary_conditions[id] = BoundaryCondition<dim>::dirichlet(u);
  }
} // namespace Testing
