#include "near_field.h"

#include "layered_patch.h"

namespace MFD::internal
{
  template <int dim>
  NearField<dim>::NearField(const Surroundings<dim> &rock, const Site<dim> &site)
    : rock(rock)
    , site(site)
  {
    const Index own = position(rock.names, site.global_cell);
    if (const OpenInterval<dim> &interval = rock.intervals[site.interval]; interval.cell)
      add_real_patch(own, endless_line(site, interval), {}, 1);
    else
      add_patches(own);

    double drop = rock.intervals[site.interval].skin;
    for (const Part &part : parts)
      drop += part.weight * part.patch->drop();
    outlets = spread_flow(rock, site, drop, *main_patch.first, main_patch.second);
  }

  template <int dim>
  void
  NearField<dim>::add_patches(const Index own)
  {
    const Bedding<dim> bedding(rock, own, site);
    if (bedding.weight > 0)
      boxes.emplace(rock, own, site, bedding.normal, false);
    const double weight = boxes && boxes->site ? bedding.weight : 0;
    unresolved          = bedding.unresolved;
    if (weight < 1)
      add_real_patch(own, rock.intervals[site.interval], {}, 1 - weight);
    if (weight > 0)
      add_layers(own, bedding.normal, weight);
  }

  template <int dim>
  void
  NearField<dim>::add_real_patch(const Index              own,
                                 const OpenInterval<dim> &line,
                                 const Tensor<1, dim>    &bedding,
                                 const double             weight)
  {
    auto patch = std::make_unique<UniformPatch<dim>>(rock, own, site, line, bedding);
    if (weight > main_patch.second)
      main_patch = {patch.get(), weight};
    parts.push_back({std::move(patch), weight, false});
  }

  template <int dim>
  void
  NearField<dim>::add_layers(const Index own, const Tensor<1, dim> &normal, const double weight)
  {
    auto         layered = std::make_unique<LayeredPatch<dim>>(*boxes);
    const double share   = weight * layered->radial_share();
    parts.push_back({std::move(layered), weight, true});

    // The layers end at a seal, which the nodal method could not honor. A UniformPatch knows no
    // seal.
    const BoxModel<dim> whole(rock, own, site, normal, true);
    const Site<dim>    &in_box = whole.site.value();
    add_real_patch(own, endless_line(site, rock.intervals[site.interval]), normal, share);
    parts.push_back({std::make_unique<UniformPatch<dim>>(
                       whole.rock,
                       in_box.cell,
                       in_box,
                       endless_line(in_box, whole.rock.intervals[site.interval]),
                       in_box.map * Point<dim>::unit_vector(dim - 1)),
                     -share,
                     true});
  }

  template <int dim>
  double
  NearField<dim>::missed(Gauge<dim> gauge) const
  {
    const Tensor<1, dim> way  = site.map * site.way_to(gauge.point);
    const double         wall = std::max(site.well_radius, site.effective_radius);
    if (way.norm() < wall)
      gauge.point += dealii::invert(site.map) * (wall * Point<dim>::unit_vector(0) - way);
    double sum = 0;
    for (const Part &part : parts)
      {
        const std::optional<double> own =
          part.patch->missed(part.is_in_boxes ? Gauge<dim>{boxes->place(gauge.point),
                                                           boxes->place(gauge.inside),
                                                           boxes->map * gauge.half_way,
                                                           gauge.is_port} :
                                                gauge);
        if (!own)
          return 0;
        sum += part.weight * *own;
      }
    return sum;
  }

  template class NearField<2>;
  template class NearField<3>;
} // namespace MFD::internal
