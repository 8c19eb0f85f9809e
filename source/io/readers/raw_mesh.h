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

    /// Appends a standard cell, or a line, by its @p corners. Unlike VTK's, a wedge's bottom runs
    /// counterclockwise when seen from its top.
    void
    add_element(const unsigned int dimension, std::vector<Index> corners, const MaterialId id)
    {
      if (dimension == 3 && corners.size() == 6)
        corners = {corners[0], corners[2], corners[1], corners[3], corners[5], corners[4]};
      add(dimension,
          dimension < 2 ? Shape::polygon : shape_with(dimension, corners.size()),
          corners,
          id);
    }

    /// Adds a note, unless it is there.
    void
    note(const std::string &text)
    {
      if (!contains(notes, text))
        notes.push_back(text);
    }

    void
    note_higher_order()
    {
      note("Cells of higher order were reduced to their corners.");
    }

    void
    note_node_sets()
    {
      note("The sets of nodes are left out, since conditions hold on faces.");
    }

    template <typename Archive>
    void
    serialize(Archive &archive, unsigned int /*version*/)
    {
      archive &cells &dimensions &arrays &names &notes &lists_faces_only &piece_files &periods
        &closed_boundaries &records &is_own_output &point_values;
    }

    /// The material id of a surface cell is its boundary id. A cell or surface in several groups is
    /// listed once for each.
    CellList<3>                      cells;
    std::vector<std::uint8_t>        dimensions;
    std::map<std::string, CellArray> arrays;

    /// By dimension and id.
    std::map<std::pair<unsigned int, MaterialId>, std::string> names;
    std::vector<std::string>                                   notes;
    bool                                                       lists_faces_only = false;

    /// As in MeshFile.
    std::vector<Period<3>> periods;
    std::set<BoundaryId>   closed_boundaries;

    std::map<std::string, std::vector<double>> records;
    bool                                       is_own_output = false;

    /// The array u_nodal, with NaN where a piece lacks it; or empty.
    std::vector<double> point_values;

    /// The files that a parallel or multiblock VTK file points to, each with its block's name.
    std::vector<std::pair<std::string, std::string>> piece_files;
  };

  /// The array of a RawMesh that becomes MeshFile::cell_labels.
  inline constexpr const char *label_array = "mfdeal:labels";

  /// Keeps the cells of the highest dimension, and turns those of the next into boundary tags.
  MeshFile
  sort_by_dimension(RawMesh raw);

  /// Gives a VTK file's cells their ids from the array @p wanted, or else from one that is meant
  /// for that.
  void
  assign_ids(RawMesh &raw, const std::string &wanted);

  /// The names of the @p arrays, for a message.
  std::string
  list_names(const std::map<std::string, CellArray> &arrays);

  /**
   * Runs @p read in a child process without output, and with time and memory limited in proportion
   * to the files at @p paths. A crash or an exceeded limit becomes an ExcInput.
   */
  RawMesh
  read_in_isolation(const std::vector<std::string> &paths, const std::function<RawMesh()> &read);

  /// Raises those limits, within that process, for a structured grid: its file need not list its
  /// cells. Throws if they would not fit the machine.
  void
  allow_implicit_cells(double n_cells);

  /// @p format is a name that dealii::GridIn::parse_format() knows.
  RawMesh
  read_with_deal_ii(const std::string &path, const std::string &format);
} // namespace MFD::internal
