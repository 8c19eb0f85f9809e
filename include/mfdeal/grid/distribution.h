#pragma once

#include <mfdeal/grid/mesh.h>

namespace MFD
{
  /**
   * The given owned @p cells of a mesh without agglomerates, with their boundary ids and only the
   * vertices that they use. The list carries the mesh's global indices and periods.
   */
  template <int dim>
  CellList<dim>
  extract_cells(const Mesh<dim> &mesh, const ArrayView<const Index> &cells);

  /**
   * Partitions a serial mesh with METIS and returns each rank's part, from which the Mesh on
   * @p communicator can be made. Stacks of thin cells are seldom cut. Agglomerates never are, and
   * their fine cells are returned. Collective; @p mesh is read on rank 0 only, and may be null on
   * the others.
   */
  template <int dim>
  CellList<dim>
  scatter(const Mesh<dim> *mesh, MPI_Comm communicator);

  /**
   * For each owned cell, a label of the connected piece of @p mesh that holds it: the lowest
   * global index in that piece. Cells connect through faces, or if asked through vertices.
   * Collective.
   */
  template <int dim>
  std::vector<GlobalIndex>
  find_pieces(const Mesh<dim> &mesh, bool through_vertices = false);
} // namespace MFD
