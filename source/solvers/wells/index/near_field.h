#pragma once

#include "bedding.h"
#include "box_model.h"
#include "uniform_patch.h"

namespace MFD::internal
{
  /**
   * What a method misses of the steady flow around one perforation, in the unit of a WellPatch.
   *
   * In rock that is uniform nearby, a UniformPatch tells. Otherwise a LayeredPatch does, whose
   * cells are boxes. The effect of the real cells' shapes is then added: what an endless well in
   * uniform rock gives on them, less what it gives on the boxes.
   */
  template <int dim>
  class NearField
  {
  public:
    /// Solves on the patches. The @p rock must outlive this object.
    NearField(const Surroundings<dim> &rock, const Site<dim> &site);

    /// See WellPatch::drop(). It has no skin.
    double
    drop() const;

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
    add_layers(Index own, double weight);

    const Surroundings<dim>     &rock;
    const Site<dim>              site;
    std::vector<Part>            parts;
    std::optional<BoxModel<dim>> boxes;
  };
} // namespace MFD::internal
