#pragma once

#include "solvers/model/boundary_faces.h"

namespace MFD::internal
{
  /// The checked barrier of @p problem on each face of a @p mesh that is no agglomeration. Empty if
  /// there is none on any rank. Collective.
  template <int dim>
  std::vector<Barrier>
  read_barriers(const Mesh<dim> &mesh, const Problem<dim> &problem);

  /// For each face, the barriers that its two cells are to use, in the order of Mesh::face_cells().
  /// On agglomerates each stands for those of the fine faces side by side. Collective.
  template <int dim>
  std::vector<std::array<Barrier, 2>>
  barriers_by_side(const Mesh<dim> &mesh, const Problem<dim> &problem);
} // namespace MFD::internal
