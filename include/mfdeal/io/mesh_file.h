#pragma once

#include <mfdeal/grid/repair.h>
#include <mfdeal/io/reservoir.h>
#include <mfdeal/io/section.h>

#include <boost/serialization/utility.hpp>

#include <map>
#include <set>

namespace MFD
{
  /// Numbers that a file holds for each cell.
  struct CellArray
  {
    /// How many there are per cell.
    unsigned int n_components = 1;

    /// All of them, cell by cell.
    std::vector<double> values;

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &n_components &values;
    }
  };

  /// A part of the boundary as the file knows it. Groups may overlap, while boundary ids may not.
  struct BoundaryGroup
  {
    /// Its name, or empty.
    std::string name;

    /// The boundary ids that make it up: its own number, and one more for each overlap with other
    /// groups.
    std::set<BoundaryId> ids;

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &name &ids;
    }
  };

  /// What a mesh file holds. Its cells are those of its highest dimension, in its order.
  struct MeshFile
  {
    /// Where it was read from.
    std::string path;

    /// The name of its format.
    std::string format;

    /// 2 or 3.
    unsigned int dimension = 3;

    /// The cells as they were read, with three coordinates even in 2D. Those of a #reservoir are
    /// only made by take_cells().
    CellList<3> cells;

    /// Whether the format lists faces with their cells. Standard shapes are then recognized, and
    /// contacts left apart.
    bool lists_faces_only = false;

    /// How many of the file's cells have a lower dimension, and so serve at most as boundary tags.
    Index n_lower_dimensional_cells = 0;

    /// The cell arrays by name. take_cells() drops the rows of the cells that it leaves out. A
    /// #reservoir has the arrays i, j and k, which count from 1.
    std::map<std::string, CellArray> arrays;

    /// The tagged surfaces by their numbers in the file.
    std::map<BoundaryId, BoundaryGroup> boundary_groups;

    /// The materials that have names.
    std::map<MaterialId, std::string> material_names;

    /// What the user should know about how the file was read and repaired.
    std::vector<std::string> notes;

    /// If the file is a corner-point model, what else it says.
    std::optional<Reservoir> reservoir;

    /// The files that a deck was read from, with its includes.
    std::vector<std::string> source_files;

    /// Once the cells are taken: how many the file lists, with those that are inactive or flat.
    Index n_input_rows = 0;

    /// Once the cells are taken: the place of each among those.
    std::vector<Index> input_rows;

    /// The sides that the file calls periodic, such as cyclic patches. make_periodic() joins them.
    std::vector<Period<3>> periods;

    /// The boundary ids through which the file's own program lets nothing flow, such as OpenFOAM's
    /// empty patches.
    std::set<BoundaryId> closed_boundaries;

    /// If some cell lies in several groups: all those of each cell that the file lists. The first
    /// is its material id.
    Lists<MaterialId> cell_groups;

    /// Of a 2D mesh that is not parallel to x and y, the plane that it lies in.
    std::optional<Section> section;

    /// Of a file from write_vtu(): CellOutput::records().
    std::map<std::string, std::vector<double>> records;

    /// Whether it comes from write_vtu() and has its ids, so that its cells need no repair.
    bool is_own_output = false;

    /// If it has the array u_nodal: each point with its value.
    std::vector<std::pair<Point<3>, double>> nodal_values;

    /// If the format labels its elements in any order: the label of each cell that the file lists.
    std::vector<double> cell_labels;

    /// Moves the cells out and repairs them, which adds to the #notes. @p dim must be the
    /// #dimension.
    template <int dim>
    CellList<dim>
    take_cells(Contacts contacts = Contacts::join);

    /// Once the cells are taken: drops the other rows of a @p table that has all #n_input_rows.
    void
    keep_rows_of_cells(CellArray &table) const;

    /// The array called @p name. If there is none, the exception lists those that there are.
    const CellArray &
    array(const std::string &name) const;

    /// Support for Boost.Serialization.
    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &path &format &dimension &cells &lists_faces_only &n_lower_dimensional_cells &arrays;
      archive &boundary_groups &material_names &notes &source_files &n_input_rows &input_rows
                                                                                    &periods;
      archive &closed_boundaries &cell_groups &records &is_own_output &nodal_values &cell_labels;
      bool     is_section = section.has_value();
      archive &is_section;
      if (is_section)
        archive &(section ? *section : section.emplace());
      bool     is_reservoir = reservoir.has_value();
      archive &is_reservoir;
      if (is_reservoir)
        archive &(reservoir ? *reservoir : reservoir.emplace());
    }
  };

  /**
   * Reads a mesh file, a corner-point deck or an OpenFOAM case, whose content tells its format. A
   * fault in it is an ExcInput.
   *
   * VTK files take their material and boundary ids from the cell array @p id_array, or if that is
   * empty from one with a customary name. The readers of other libraries run in a child process,
   * so that a broken file cannot crash or stall the caller.
   */
  MeshFile
  read_mesh_file(const std::string &path, const std::string &id_array = "");

  /// The repaired cells of the file at @p path, for a Mesh. Use read_mesh_file() to see its arrays,
  /// names and notes.
  template <int dim>
  CellList<dim>
  read_cells(const std::string &path)
  {
    return read_mesh_file(path).take_cells<dim>();
  }

  /**
   * K for each cell that was taken from a @p file, from one value for some of its materials or
   * groups. Throws if a cell gets none, or two that differ.
   */
  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  diffusion_by_group(const MeshFile                                      &file,
                     const std::map<MaterialId, SymmetricTensor<2, dim>> &values);

  /// A format that read_mesh_file() knows. Its texts are Markdown.
  struct MeshFormat
  {
    /// Its name.
    std::string title;

    /// What is read of it.
    std::string contents;

    /// Where the material and boundary ids come from.
    std::string ids;
  };

  /// All of them.
  std::vector<MeshFormat>
  mesh_formats();

  /// For each optional part of the library ("VTK", "Gmsh", "Voro++", "HDF5", "netCDF"), whether
  /// this build has it.
  std::map<std::string, bool>
  optional_features();
} // namespace MFD
