#pragma once

#include "line_source.h"

namespace MFD::internal
{
  /// Planes whose normals have a smaller cosine run different ways.
  inline constexpr double same_way = 0.7;

  /// How far layers count beyond a cell, in its widths. With a round number, rounding would decide
  /// on boxes.
  inline constexpr double column_reach = 1.03;

  /// A perforation, with the measures of its cell in the coordinates of its LineSource.
  template <int dim>
  struct Site : Perforation<dim>
  {
    Site() = default;

    /// @p K is that of the cell, with tiny values for its zeros.
    Site(const Mesh<dim>               &mesh,
         const Perforation<dim>        &perforation,
         const OpenInterval<dim>       &interval,
         const SymmetricTensor<2, dim> &K);

    /// Whether a @p point lies in the cylinder about the well that has the #radius, and this half
    /// length.
    bool
    is_within(const Point<dim> &point, const double reach_along) const
    {
      const Tensor<1, dim> y = map * (point - this->middle);
      return LineSource<dim>::across(y).norm() < radius &&
             (dim == 2 || std::abs(y[dim - 1]) < reach_along);
    }

    /// The way to a @p point from the nearest one of the perforation.
    Tensor<1, dim>
    way_to(const Point<dim> &point) const
    {
      const Tensor<1, dim> way = point - this->middle;
      return dim == 2 ?
               way :
               way - std::clamp(way * half_way / half_way.norm_square(), -1., 1.) * half_way;
    }

    /// The K whose metric counts: the cell's, but with a moderate value along a sealed axis.
    SymmetricTensor<2, dim> shape;

    /// LineSource::map.
    Tensor<2, dim> map;

    /// A point next to the middle that lies within the cell, and not on its surface.
    Point<dim> inside;

    /// From the middle to one end; zero in 2D.
    Tensor<1, dim> half_way;

    /// The cell's diameter across the well, and its reach along the well from the middle.
    double width = 0, half_length = 0;

    /// The radius of the well; and that which would have the effect of its skin.
    double well_radius = 0, effective_radius = 0;

    /// The resistance of a skin of 1, which is 1 / (2 pi k h) in isotropic rock.
    double resistance_per_skin = 0;

    /// The time that a change of u takes to cross the cell, per storage.
    double crossing_time = 0;

    /// The patch has the cells with a vertex in the cylinder of this radius and half length. The
    /// layers are looked for in one that has the second half length.
    double radius = 0, patch_half_length = 0, column_half_length = 0;
  };

  /// The cells of a @p mesh that have a vertex in the cylinder about a @p site with this @p
  /// half_length.
  template <int dim>
  std::vector<Index>
  cells_around(const Mesh<dim> &mesh, const Site<dim> &site, double half_length);
} // namespace MFD::internal
