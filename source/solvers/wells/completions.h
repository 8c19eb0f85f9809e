#pragma once

#include "solvers/methods/discretization.h"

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

    /// The resistance of a skin of 1, which is 1 / (2 pi k h) in isotropic rock.
    double resistance_per_skin;
  };

  /**
   * The completions of all wells of the @p method's problem. Each resistance makes the
   * method reproduce the exact flow around the well on a patch of cells with that cell's K.
   * Collective.
   */
  template <int dim>
  std::vector<Completion<dim>>
  complete_wells(const Discretization<dim> &method);
} // namespace MFD::internal
