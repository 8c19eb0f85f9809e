#pragma once

#include <mfdeal/grid/mesh.h>

/// Ways to label the owned cells of a mesh for agglomeration. Labels are indexed by
/// Mesh::input_index(), which Mesh::array_index() accepts.
namespace MFD::Agglomeration
{
  /// About @p n connected parts of this rank's cells with short interfaces, from METIS.
  template <int dim>
  std::vector<Index>
  metis(const Mesh<dim> &mesh, Index n);

  /// About @p n boxes of this rank's cells: the leaves of a packed R-tree of the centroids.
  template <int dim>
  std::vector<Index>
  rtree(const Mesh<dim> &mesh, Index n);

  /// Splits the @p labels so that none covers two materials.
  template <int dim>
  std::vector<Index>
  within_materials(const Mesh<dim> &mesh, const std::vector<Index> &labels);
} // namespace MFD::Agglomeration
