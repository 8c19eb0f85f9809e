#pragma once

#include <mfdeal/solvers/well.h>

#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  /// The part of a well within one cell.
  template <int dim>
  struct Perforation
  {
    /// Its number on the rank that owns it, and among all.
    Index       cell;
    GlobalIndex global_cell;

    Point<dim> middle;

    /// The length of the well within the cell, which in 2D is 1; and the part of that which counts
    /// for this cell, where the well lies on a face or an edge.
    double span, length;
  };

  /// The directions of a well: two across it and, in 3D, last the one along it. They are
  /// orthonormal.
  template <int dim>
  Tensor<2, dim>
  frame_along(const Tensor<1, dim> &direction);

  /// Where a well passes through the active cells.
  template <int dim>
  struct WellPath
  {
    /// Throws if the well is ill-formed, meets no active cell, or is too wide. Collective.
    WellPath(const Mesh<dim>   &mesh,
             const Seals<dim>  &seals,
             const std::string &name,
             const Well<dim>   &well);

    /// Those in the owned cells.
    std::vector<Perforation<dim>> perforations;

    /// Whether the rock goes on beyond its start, and beyond its end.
    std::array<bool, 2> ends_in_rock{};
  };
} // namespace MFD::internal
