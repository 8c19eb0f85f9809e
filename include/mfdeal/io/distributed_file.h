#pragma once

#include <mfdeal/io/mesh_file.h>

namespace MFD
{
  /**
   * A mesh file on all ranks: rank 0 reads, repairs and partitions it, and each rank gets its cells
   * and their rows of the file's arrays. It serves one rank too. Everything is collective, except
   * for the accessors.
   *
   *     const MFD::DistributedFile<3> field("field.grdecl", MPI_COMM_WORLD);
   *     MFD::Problem<3> problem = MFD::reservoir_problem(field);
   *     problem.transient = {MFD::ScalarCoefficient<3>::by_cell(field.array("PORO").values)};
   *     MFD::Solver<3> solver(field.mesh(), problem, MFD::Method::mixed);
   */
  template <int dim>
  class DistributedFile
  {
  public:
    /// Reads the file at @p path as read_mesh_file() and MeshFile::take_cells() do. If that fails,
    /// all ranks throw.
    DistributedFile(const std::string &path,
                    MPI_Comm           communicator,
                    Contacts           contacts = Contacts::join,
                    const std::string &id_array = "");

    /// The same for a @p file that rank 0 has read, and whose cells have not been taken. The other
    /// ranks pass an empty one.
    DistributedFile(MeshFile file, MPI_Comm communicator, Contacts contacts = Contacts::join);

    /// This rank's part of the mesh. Its global indices are the places of the cells in the whole.
    const Mesh<dim> &
    mesh() const
    {
      return *part;
    }

    /// The same, for making agglomerates of it.
    const std::shared_ptr<const Mesh<dim>> &
    shared_mesh() const
    {
      return part;
    }

    /// The names, groups and notes of the file. Only on rank 0 do its arrays have values.
    const MeshFile &
    file() const
    {
      return contents;
    }

    /// The rows of the cell array @p name for the owned cells of mesh(), as Coefficient::by_cell()
    /// takes them.
    CellArray
    array(const std::string &name) const;

    /// The same for a @p table that rank 0 holds. It has a row for each cell of the whole mesh, or
    /// for each that the file lists.
    CellArray
    distribute(const CellArray &table) const;

  private:
    MeshFile                         contents;
    std::shared_ptr<const Mesh<dim>> part;
  };

  /// reservoir_problem() for this rank's part of a @p deck. Collective.
  Problem<3>
  reservoir_problem(const DistributedFile<3> &deck, DeckAxes axes = DeckAxes::ijk);
} // namespace MFD
