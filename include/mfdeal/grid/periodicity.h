#pragma once

#include <mfdeal/grid/cell_list.h>

#include <string>

namespace MFD
{
  /// The period that joins the two sides of the bounding box of @p cells across an @p axis.
  template <int dim>
  Period<dim>
  box_period(const CellList<dim> &cells, unsigned int axis);

  /**
   * Adds a @p period to @p cells that are fit for a Mesh, and not yet distributed.
   *
   *     MFD::make_periodic(cells, MFD::box_period(cells, 0));
   *     const MFD::Mesh<3> mesh(std::move(cells));
   *
   * Where the two sides do not match, their faces are cut into the overlaps. What has nothing
   * opposite stays boundary. Returns a sentence for each of these cases, and throws an ExcInput if
   * the sides do not meet at all.
   */
  template <int dim>
  std::vector<std::string>
  make_periodic(CellList<dim> &cells, const Period<dim> &period);
} // namespace MFD
