#pragma once

#include "site_frame.h"

namespace MFD::internal
{
  /// The planes in the rock around a perforation that bend its flow on a scale that the cells miss:
  /// contrasts of K, barriers and walls.
  template <int dim>
  struct Bedding
  {
    /// Looks at the faces of the @p rock near a @p site in its cell @p own.
    Bedding(const Surroundings<dim> &rock, Index own, const Site<dim> &site);

    /// The unit normal of the planes that matter most, in the coordinates of the Site.
    Tensor<1, dim> normal;

    /// How far the index must come from a model with those planes, from 0 to 1. It is continuous in
    /// the data.
    double weight = 0;

    /// The effect of the planes that run another way, estimated as a skin.
    double unresolved = 0;
  };

  /// The cells of the @p rock that lie so near a @p site, across a face of its cell, that their
  /// contrast acts on it: each by its global index, with the skin of a full mirror image.
  template <int dim>
  std::vector<std::pair<GlobalIndex, double>>
  mirroring_cells(const Surroundings<dim> &rock, const Site<dim> &site);
} // namespace MFD::internal
