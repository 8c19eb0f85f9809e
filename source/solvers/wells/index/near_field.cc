#include "near_field.h"

namespace MFD::internal
{
  template <int dim>
  NearField<dim>::NearField(const Surroundings<dim> &rock, const Site<dim> &site)
    : rock(rock)
    , site(site)
  {
    const Index own = position(rock.names, site.global_cell);
    parts.push_back(
      {std::make_unique<UniformPatch<dim>>(rock, own, site, rock.intervals[site.interval]), 1});
  }

  template <int dim>
  double
  NearField<dim>::drop() const
  {
    double sum = 0;
    for (const auto &[patch, weight] : parts)
      sum += weight * patch->drop();
    return sum;
  }

  template class NearField<2>;
  template class NearField<3>;
} // namespace MFD::internal
