#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/local/nodal_values.h>
#include <mfdeal/solvers/settings.h>

#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  /// How a well is joined to one owned cell: u_well - (the method's u at the point) = resistance
  /// times flow.
  template <int dim>
  struct Completion
  {
    /// The well's place in Problem::wells.
    Index      well, cell;
    Point<dim> point;

    /// One over the well index. It vanishes, and turns negative, in cells that are few radii wide.
    double resistance;

    /// What it grows by when the well's radius shrinks by the factor e.
    double per_log;
  };

  /// The weights of a cell's vertex values in the nodal method's u at a @p point.
  template <int dim>
  double
  weight_at(const NodalValues<dim> &values, const unsigned int vertex, const Point<dim> &point)
  {
    return values.weight(vertex) + values.gradient(vertex) * (point - values.cell().centroid());
  }

  /**
   * Those of all wells of @p problem, for the method on this space. Each resistance makes the
   * method reproduce the exact flow around the well on a patch of cells with that cell's K.
   * Collective.
   */
  template <int dim>
  std::vector<Completion<dim>>
  complete_wells(const DoFHandler<dim> &dof_handler,
                 const Problem<dim>    &problem,
                 const Settings<dim>   &settings,
                 const CellData<dim>   &data,
                 const Seals<dim>      &seals);
} // namespace MFD::internal
