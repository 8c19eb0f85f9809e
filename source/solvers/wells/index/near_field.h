#pragma once

#include "bedding.h"
#include "box_model.h"
#include "spreading.h"

namespace MFD::internal
{
  /**
   * What a method misses of the steady flow around one perforation, in the unit of a WellPatch.
   *
   * In rock that is uniform nearby, a UniformPatch tells. Otherwise a LayeredPatch does, whose
   * cells are boxes. The effect of the real cells' shapes is then added: what an endless well in
   * uniform rock gives on them, less what it gives on the boxes. The completion of a given cell
   * counts as such an endless well.
   */
  template <int dim>
  class NearField
  {
  public:
    /// Solves on the patches. The @p rock must outlive this object.
    NearField(const Surroundings<dim> &rock, const Site<dim> &site);

    /// See WellPatch::missed(); zero outside the patches. Within the well its wall counts.
    double
    missed(Gauge<dim> gauge) const;

    /// Their drops include the skin.
    std::vector<Outlet<dim>> outlets;

    /// See Bedding::unresolved.
    double unresolved = 0;

  private:
    /// The drop and what is missed are sums over these, with these weights.
    struct Part
    {
      std::unique_ptr<WellPatch<dim>> patch;
      double                          weight;
      bool                            is_in_boxes;
    };

    void
    add_patches(Index own);
    void
    add_layers(Index own, const Tensor<1, dim> &normal, double weight);
    void
    add_real_patch(Index                    own,
                   const OpenInterval<dim> &line,
                   const Tensor<1, dim>    &bedding,
                   double                   weight);

    const Surroundings<dim>     &rock;
    const Site<dim>              site;
    std::vector<Part>            parts;
    std::optional<BoxModel<dim>> boxes;

    /// The part on the real cells that has the largest weight, and that weight.
    std::pair<UniformPatch<dim> *, double> main_patch = {nullptr, -1};
  };
} // namespace MFD::internal
