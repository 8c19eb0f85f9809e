#include "near_field.h"

#include "layered_patch.h"

namespace MFD::internal
{
  template <int dim>
  NearField<dim>::NearField(const Surroundings<dim> &rock, const Site<dim> &site)
    : rock(rock)
    , site(site)
  {
    const Index        own = position(rock.names, site.global_cell);
    const Bedding<dim> bedding(rock, own, site);
    if (bedding.weight > 0)
      boxes.emplace(rock, own, site, bedding.normal);
    const double weight = boxes && boxes->site ? bedding.weight : 0;
    unresolved          = bedding.unresolved;
    if (weight < 1)
      parts.push_back(
        {std::make_unique<UniformPatch<dim>>(rock, own, site, rock.intervals[site.interval]),
         1 - weight,
         false});
    if (weight > 0)
      add_layers(own, weight);
  }

  template <int dim>
  void
  NearField<dim>::add_layers(const Index own, const double weight)
  {
    auto             layered = std::make_unique<LayeredPatch<dim>>(*boxes);
    const double     share   = weight * layered->radial_share();
    const Site<dim> &in_box  = *boxes->site;
    parts.push_back({std::make_unique<UniformPatch<dim>>(
                       rock, own, site, endless_line(site, rock.intervals[site.interval])),
                     share,
                     false});
    parts.push_back({std::make_unique<UniformPatch<dim>>(
                       boxes->rock,
                       in_box.cell,
                       in_box,
                       endless_line(in_box, boxes->rock.intervals[site.interval])),
                     -share,
                     true});
    parts.push_back({std::move(layered), weight, true});
  }

  template <int dim>
  double
  NearField<dim>::drop() const
  {
    double sum = 0;
    for (const Part &part : parts)
      sum += part.weight * part.patch->drop();
    return sum;
  }

  template class NearField<2>;
  template class NearField<3>;
} // namespace MFD::internal
