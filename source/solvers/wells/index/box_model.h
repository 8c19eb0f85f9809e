#pragma once

#include "site_frame.h"

namespace MFD::internal
{
  /**
   * The surroundings of a perforation as boxes in flat layers, for which the exact flow is known.
   * Its coordinates are those of the Site, turned so that the last is the height. The box at the
   * perforation has about the shape of the real cell.
   */
  template <int dim>
  struct BoxModel
  {
    /// The layers have this unit @p normal in the coordinates of the @p real_site, whose cell is @p
    /// own.
    /// They end at a seal, unless the model @p passes_seals.
    BoxModel(const Surroundings<dim> &real,
             Index                    own,
             const Site<dim>         &real_site,
             const Tensor<1, dim>    &normal,
             bool                     passes_seals);

    /// A real @p point in these coordinates.
    Point<dim>
    place(const Point<dim> &point) const
    {
      return Point<dim>(map * (point - origin));
    }

    /// The layer of a @p box.
    const RockColumn::Layer &
    layer_of(const Index box) const
    {
      return column.layers[rock.mesh->material_id(box)];
    }

    Point<dim>     origin;
    Tensor<2, dim> map;
    RockColumn     column;

    /// Whether the real cell has a zero in its K.
    bool has_sealed_axis;

    /// The boxes, all with K = 1, and the well's intervals. Boxes have the number of their layer as
    /// material id. The bottom and the top have the boundary ids 0 and 1.
    Surroundings<dim> rock;

    /// The perforation in its box, unless it only grazes that.
    std::optional<Site<dim>> site;
  };

  /// The endless straight line through a @p site on an @p interval.
  template <int dim>
  OpenInterval<dim>
  endless_line(const Site<dim> &site, OpenInterval<dim> interval)
  {
    // No patch is that many times as large as its cylinder.
    constexpr double beyond_patch = 100;
    if (const Tensor<1, dim> along = interval.direction(); dim == 3)
      {
        const double far =
          beyond_patch * (site.radius + site.patch_half_length) / (site.map * along).norm();
        interval.from = site.middle - far * along;
        interval.to   = site.middle + far * along;
      }
    interval.ends_in_rock = {};
    interval.cell.reset();
    return interval;
  }
} // namespace MFD::internal
