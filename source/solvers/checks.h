#pragma once

#include <mfdeal/solvers/problem.h>
#include <mfdeal/solvers/settings.h>

// What all methods do first and last. All functions are collective.
namespace MFD::internal
{
  /// Throws unless @p id is among the @p known boundary ids. Not collective.
  void
  check_boundary_id(const std::set<BoundaryId> &known, BoundaryId id);

  /// Throws if the settings are bad, or the problem does not fit the mesh or the method.
  template <int dim>
  void
  check_task(const Mesh<dim>     &mesh,
             const Problem<dim>  &problem,
             Method               method,
             const Settings<dim> &settings);

  /**
   * Throws unless @p solution is finite, joins the ranks' boundary fluxes and times, and sets the
   * balance. @p boundary_gross is the sum of the sizes of all flows through the boundary, and
   * source_of(cell) a cell's integral of g. Returns the flow through the model.
   */
  template <int dim>
  double
  conclude(const Mesh<dim>                    &mesh,
           double                              boundary_gross,
           const std::function<double(Index)> &source_of,
           Solution<dim>                      &solution);
} // namespace MFD::internal
