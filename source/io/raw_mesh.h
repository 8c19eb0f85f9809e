#pragma once

#include <mfdeal/io/mesh_file.h>

#include <functional>

namespace MFD::internal
{
  /// A file's cells of all dimensions, as a reader meets them.
  struct RawMesh
  {
    /// Appends a cell whose @p points are in VTK's order. Points and lines are polygons of lower @p
    /// dimension.
    void
    add(const unsigned int        dimension,
        const Shape               shape,
        const std::vector<Index> &points,
        const MaterialId          id = 0)
    {
      cells.add_cell(shape, points, id);
      dimensions.push_back(dimension);
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &cells &dimensions &arrays &names &notes &lists_faces_only &piece_files &periods;
    }

    /// The material id of a surface cell is its boundary id. One in several groups is listed once
    /// for each.
    CellList<3>                      cells;
    std::vector<std::uint8_t>        dimensions;
    std::map<std::string, CellArray> arrays;

    /// By dimension and id.
    std::map<std::pair<unsigned int, MaterialId>, std::string> names;
    std::vector<std::string>                                   notes;
    bool                                                       lists_faces_only = false;

    /// As in MeshFile.
    std::vector<Period<3>> periods;

    /// The files that a PVTU file points to.
    std::vector<std::string> piece_files;
  };

  /// Keeps the cells of the highest dimension, and turns those of the next into boundary tags.
  MeshFile
  sort_by_dimension(RawMesh raw);

  /**
   * Runs @p read in a child process without output, and with time and memory limited in proportion
   * to the file at @p path. A crash or an exceeded limit becomes an ExcInput.
   */
  RawMesh
  read_in_isolation(const std::string &path, const std::function<RawMesh()> &read);

  // The readers. Their messages leave out the path, which the caller adds.
  RawMesh
  read_vtk_xml(const std::string &path);
  RawMesh
  read_vtk_legacy(const std::string &path);
  RawMesh
  read_gmsh(const std::string &path);
  RawMesh
  read_openfoam(const std::string &folder);
  RawMesh
  read_fvca6(const std::string &path);

  /// @p format is a name that dealii::GridIn::parse_format() knows, or "abaqus".
  RawMesh
  read_with_deal_ii(const std::string &path, const std::string &format);
} // namespace MFD::internal
