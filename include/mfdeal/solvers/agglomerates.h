#pragma once

#include <mfdeal/solvers/problem.h>

namespace MFD
{
  /**
   * Labels for the fine cells of an agglomerated @p mesh that split its agglomerates, so that none
   * holds a barrier of @p problem, or cells that differ in the axes along which K is zero. Nothing
   * if that is so already on all ranks. Collective.
   *
   *     if (const auto labels = MFD::labels_apart_at_barriers(mesh, problem))
   *       mesh = MFD::Mesh<3>(fine, *labels);
   */
  template <int dim>
  std::optional<std::vector<Index>>
  labels_apart_at_barriers(const Mesh<dim> &mesh, const Problem<dim> &problem);

  /**
   * Whether the mean of K would misrepresent some agglomerate of @p mesh, because K is not smooth
   * within it, or because it holds a barrier. False if the mesh has no agglomerates.
   * doc/agglomerates.md has the limits. Collective.
   */
  template <int dim>
  bool
  needs_multiscale(const Mesh<dim> &mesh, const Problem<dim> &problem);
} // namespace MFD
