#pragma once

#include "domain.h"

namespace MFD::CLI
{
  /// The label that --agglomerate and --within-materials give each cell of the @p fine mesh of a @p
  /// domain. Collective on that mesh.
  template <int dim>
  std::vector<Index>
  agglomerate_labels(const Options &options, const Domain<dim> &domain, const Mesh<dim> &fine);
} // namespace MFD::CLI
