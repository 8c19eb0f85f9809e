#pragma once

#include <mfdeal/solvers/well.h>

#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  /// The part of one interval of a well within one cell.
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

    /// Its place among WellPath::intervals.
    Index interval = 0;
  };

  /// The directions of a well: two across it and, in 3D, last the one along it. They are
  /// orthonormal.
  template <int dim>
  Tensor<2, dim>
  frame_along(const Tensor<1, dim> &direction);

  /// An interval of a well as it lies in the rock.
  template <int dim>
  struct OpenInterval : WellInterval<dim>
  {
    /// The unit vector along it; zero in 2D.
    Tensor<1, dim>
    direction() const
    {
      return dim == 2 ? Tensor<1, dim>() : (this->to - this->from) / this->to.distance(this->from);
    }

    /// Whether the rock goes on beyond its start, and beyond its end.
    std::array<bool, 2> ends_in_rock{};
  };

  /// Where an @p interval passes through the owned cells. It does not communicate.
  template <int dim>
  std::vector<Perforation<dim>>
  perforate(const Mesh<dim> &mesh, const WellInterval<dim> &interval);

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

    /// Those of the well, but for closed ones. Those that continue each other in a line are one.
    std::vector<OpenInterval<dim>> intervals;
  };
} // namespace MFD::internal
