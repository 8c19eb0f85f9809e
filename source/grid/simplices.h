#pragma once

#include <mfdeal/grid/edges.h>

// Meshes of simplices that fill a mesh exactly, and ever finer ones. Boundary ids and periods carry
// over, and each rank keeps its part. All functions are collective.
namespace MFD::internal
{
  template <int dim>
  struct Subdivision
  {
    CellList<dim> cells;

    /// The cell of the former mesh that each lies in.
    std::vector<Index> parents;
  };

  template <int dim>
  bool
  is_simplex(const Mesh<dim> &mesh, const Index cell)
  {
    return mesh.shape(cell) == (dim == 2 ? Shape::triangle : Shape::tetrahedron);
  }

  /// The number of simplices that split_into_simplices() makes on all ranks.
  template <int dim>
  double
  count_simplices(const Mesh<dim> &mesh);

  /// Splits each cell but the simplices about its center. The mesh moves to the origin, where small
  /// cells keep their digits. Every cell must have a CellSplit.
  template <int dim>
  Subdivision<dim>
  split_into_simplices(const Mesh<dim> &mesh);

  /// Halves all edges of the marked simplices, and as many longer ones as keep the others in shape.
  template <int dim>
  Subdivision<dim>
  bisect(const Mesh<dim> &mesh, const Edges<dim> &edges, const std::vector<char> &is_marked);
} // namespace MFD::internal
