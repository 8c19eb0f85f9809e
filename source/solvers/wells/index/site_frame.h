#pragma once

#include "rock_column.h"
#include "surroundings.h"

namespace MFD::internal
{
  /// The rock as it looks in the coordinates of a Site, in which its Site::shape is the identity.
  template <int dim>
  class SiteFrame
  {
  public:
    SiteFrame(const Surroundings<dim> &rock, const Site<dim> &site)
      : rock(rock)
      , mesh(*rock.mesh)
      , site(site)
      , back(dealii::invert(site.map))
      , scale(dealii::trace(site.map * Tensor<2, dim>(site.shape) * dealii::transpose(site.map)) /
              dim)
    {
    }

    /// A @p point, from the middle of the site.
    Tensor<1, dim>
    place(const Point<dim> &point) const
    {
      return site.map * (point - site.middle);
    }

    /// The area vector of a @p face, out of a @p cell.
    Tensor<1, dim>
    area(const Index cell, const Index face) const
    {
      return mesh.face_sign(cell, face) * (mesh.face_area_vector(face) * back);
    }

    /// A layer without extent that has the K of a @p cell, along and across this unit @p normal.
    RockColumn::Layer
    layer(const Index cell, const Tensor<1, dim> &normal) const
    {
      const Tensor<2, dim> K =
        site.map * Tensor<2, dim>(rock.diffusion[cell]) * dealii::transpose(site.map) / scale;
      const Tensor<1, dim> flux   = K * normal;
      const double         across = flux * normal;
      if (across <= 0)
        return {0, 0, 0, 0};
      const double floor = stand_in_for_zero * dealii::trace(K);
      return {0,
              0,
              std::max((dealii::trace(K) - flux.norm_square() / across) / (dim - 1), floor),
              std::max(across, floor)};
    }

    /// The resistance of the barrier on an inner @p face between active cells.
    double
    resistance(const Index face) const
    {
      const Barrier barrier = rock.barrier(face);
      if (barrier.is_absent() || barrier.is_seal())
        return barrier.is_seal() ? HUGE_VAL : 0;
      const Tensor<1, dim> vector = area(mesh.face_cells(face)[0], face);
      return barrier.resistance * scale * vector.norm() / mesh.face_area_vector(face).norm() +
             std::max(1 / barrier.multiplier - 1, 0.) * two_point_resistance(face);
    }

    /// The resistance of the rock between the centroids of the two cells of a @p face.
    double
    two_point_resistance(const Index face) const
    {
      double sum = 0;
      for (const Index c : mesh.face_cells(face))
        {
          const Tensor<1, dim> vector = area(c, face), normal = vector / vector.norm();
          sum += std::abs(site.map * (mesh.face_centroid(face) - mesh.centroid(c)) * normal) /
                 layer(c, normal).normal;
        }
      return sum;
    }

    const Surroundings<dim> &rock;
    const Mesh<dim>         &mesh;
    const Site<dim>         &site;
    const Tensor<2, dim>     back;

  private:
    double scale;
  };
} // namespace MFD::internal
