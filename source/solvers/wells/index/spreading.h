#pragma once

#include "site_frame.h"
#include "uniform_patch.h"

namespace MFD::internal
{
  /// A cell into which a perforation gives a part of its flow.
  template <int dim>
  struct Outlet
  {
    /// In the Surroundings.
    Index      cell;
    Point<dim> point;

    /// That part, and u in the well less u at the point, in the unit of a WellPatch.
    double share, drop;
  };

  /// The drop that each outlet should have. A smaller one would make a row of the matrix far
  /// stiffer than the rock.
  inline constexpr double least_drop = 0.1;

  /**
   * The outlets of a perforation at a @p site, which has this @p drop if all its flow enters its
   * own cell.
   *
   * In a cell that is a few radii wide that drop is negative, and a negative resistance would add
   * energy. But such a well reaches beyond the cell. So each cell whose u is too high hands flow on
   * to its neighbors, as the real rock would, until all lie below the well's u. The @p patch is
   * solved anew for that, and its changes count with this @p weight.
   */
  template <int dim>
  std::vector<Outlet<dim>>
  spread_flow(const Surroundings<dim> &rock,
              const Site<dim>         &site,
              double                   drop,
              UniformPatch<dim>       &patch,
              double                   weight);
} // namespace MFD::internal
