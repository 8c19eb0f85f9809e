#pragma once

#include "uniform_patch.h"

namespace MFD::internal
{
  /// What a method misses of the steady flow around one perforation, in the unit of a WellPatch.
  template <int dim>
  class NearField
  {
  public:
    /// Solves on the patches. The @p rock must outlive this object.
    NearField(const Surroundings<dim> &rock, const Site<dim> &site);

    /// See WellPatch::drop(). It has no skin.
    double
    drop() const;

  private:
    /// The drop and what is missed are sums over these, with these weights.
    struct Part
    {
      std::unique_ptr<WellPatch<dim>> patch;
      double                          weight;
    };

    const Surroundings<dim> &rock;
    const Site<dim>          site;
    std::vector<Part>        parts;
  };
} // namespace MFD::internal
