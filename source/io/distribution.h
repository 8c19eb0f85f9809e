#pragma once

#include <mfdeal/io/mesh_file.h>

// The steps of DistributedFile, for the command, which may refine a mesh between them. Collective.
namespace MFD::internal
{
  /// Gives the other ranks rank 0's @p file without the values of its arrays, and unless asked
  /// without its cells.
  void
  broadcast_file(MeshFile &file, bool with_cells, MPI_Comm communicator);

  /**
   * The rows of rank 0's @p table, called @p name, for the owned cells of @p mesh, by input index.
   * Each cell is or descends from one of the @p n_cells that were taken from the @p file, as @p
   * origins says. The table may also have rows for the cells that the file lists but the mesh
   * leaves out.
   */
  template <int dim>
  CellArray
  distribute_table(const CellArray                &table,
                   const std::string              &name,
                   const MeshFile                 &file,
                   GlobalIndex                     n_cells,
                   const std::vector<GlobalIndex> &origins,
                   const Mesh<dim>                &mesh);

  /// The K of a deck, from rank 0's @p file, where distribute(table) hands out a table.
  TensorCoefficient<3>
  distribute_diffusion(const MeshFile                                    &file,
                       DeckAxes                                           axes,
                       const std::function<CellArray(const CellArray &)> &distribute,
                       MPI_Comm                                           communicator);
} // namespace MFD::internal
