#pragma once

#include <mfdeal/grid/cell_list.h>

#include <deal.II/grid/tria.h>

namespace MFD
{
  /**
   * The locally owned active cells of @p triangulation, in its order, with its vertex numbers,
   * materials and boundary ids. A cell with hanging nodes becomes a polygon or polyhedron.
   */
  template <int dim>
  CellList<dim>
  to_cell_list(const dealii::Triangulation<dim> &triangulation);

  /**
   * Fills an empty @p triangulation with @p cells, in their order.
   * Throws ExcNotApplicable if one of them has no standard shape.
   */
  template <int dim>
  void
  to_triangulation(const CellList<dim> &cells, dealii::Triangulation<dim> &triangulation);
} // namespace MFD
