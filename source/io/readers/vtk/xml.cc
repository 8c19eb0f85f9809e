#include <mfdeal/base/exceptions.h>

#include <filesystem>

#include "io/readers/own_output.h"
#include "io/readers/vtk_cells.h"
#include "io/text.h"
#include "xml_file.h"

// VTK's parser decodes the arrays. The cells are put together here, because its own reader trusts
// every index, and before version 9.4 does not know the newer layout of polyhedra.
namespace MFD::internal
{
  namespace
  {
    /// The lists that @p ends cuts out of @p entries. A negative end stands for an empty list.
    Lists<>
    cut(const std::vector<double> &ends, const std::vector<double> &entries, const char *name)
    {
      Lists<> lists;
      for (const double end : ends)
        {
          AssertThrow(
            end < 0 || (end >= lists.offsets.back() && end <= double(entries.size())),
            ExcInput("entry ", lists.size(), " of the array '", name, "' is out of order."));
          lists.offsets.push_back(end < 0 ? lists.offsets.back() : Index(end));
        }
      for (const double entry : entries)
        {
          AssertThrow(
            entry >= 0 && entry < invalid_index,
            ExcInput(
              "the lists of '", name, "' hold the index ", entry, ", which is out of range."));
          lists.entries.push_back(Index(entry));
        }
      return lists;
    }

    double
    largest(const std::vector<double> &values)
    {
      return std::accumulate(values.begin(), values.end(), 0., [](const double a, const double b) {
        return std::max(a, b);
      });
    }

    /// Exactly @p n numbers from an attribute, or those of the @p fallback if it is missing.
    std::vector<double>
    numbers_in(vtkXMLDataElement *element,
               const char        *name,
               const std::size_t  n,
               const std::string &fallback = "")
    {
      std::istringstream  words(attribute(element, name).empty() ? fallback :
                                                                  attribute(element, name));
      std::vector<double> numbers(n);
      for (double &number : numbers)
        AssertThrow(words >> number, ExcInput("the attribute ", name, " needs ", n, " numbers."));
      return numbers;
    }

    /// Adds the cells of a grid with these @p counts of points along the axes, in VTK's order.
    void
    add_grid_cells(const std::array<Index, 3> &counts, RawMesh &raw)
    {
      constexpr int      pixel = 8, voxel = 11;
      std::vector<Index> corners = {0};
      for (Index d = 0, stride = 1; d < 3; stride *= counts[d++])
        for (Index i = 0, n = corners.size(); i < n && counts[d] > 1; ++i)
          corners.push_back(corners[i] + stride);
      AssertThrow(corners.size() >= 4, ExcInput("the grid has no surface or volume cells."));
      for (Index k = 0; k < std::max(counts[2] - 1, 1U); ++k)
        for (Index j = 0; j < std::max(counts[1] - 1, 1U); ++j)
          for (Index i = 0; i < std::max(counts[0] - 1, 1U); ++i)
            {
              std::vector<Index> points = corners;
              for (Index &point : points)
                point += i + counts[0] * (j + counts[1] * k);
              add_vtk_cell(raw, points.size() == 4 ? pixel : voxel, points);
            }
    }

    class XmlMesh : XmlFile
    {
    public:
      using XmlFile::XmlFile;

      /// The cells; of a parallel or multiblock file only the names of its pieces.
      RawMesh
      read()
      {
        const std::string                type  = attribute(root, "type");
        vtkXMLDataElement *const         grid  = root->FindNestedElementWithName(type.c_str());
        const std::array<std::string, 5> types = {
          "UnstructuredGrid", "PolyData", "ImageData", "RectilinearGrid", "StructuredGrid"};
        RawMesh raw;
        if (contains(types, type))
          for (vtkXMLDataElement *piece : children(grid, "Piece"))
            append_piece(raw, read_piece(type, piece));
        else if (!type.empty() && type[0] == 'P' && contains(types, type.substr(1)))
          for (vtkXMLDataElement *piece : children(grid, "Piece"))
            raw.piece_files.emplace_back(attribute(piece, "Source"), "");
        else
          {
            AssertThrow(grid != nullptr && (type == "vtkMultiBlockDataSet" ||
                                            type.rfind("vtkPartitionedDataSet", 0) == 0),
                        ExcInput("the file holds ",
                                 excerpt(type),
                                 ", which is no mesh. Known: ",
                                 join(types),
                                 ", their parallel forms, and multiblock files."));
            list_blocks(grid, "", raw);
          }
        return raw;
      }

    private:
      static void
      list_blocks(vtkXMLDataElement *block, std::string name, RawMesh &raw)
      {
        if (!attribute(block, "name").empty())
          name = attribute(block, "name");
        if (!attribute(block, "file").empty())
          raw.piece_files.emplace_back(attribute(block, "file"), name);
        for (int i = 0; i < block->GetNumberOfNestedElements(); ++i)
          list_blocks(block->GetNestedElement(i), name, raw);
      }

      static vtkXMLDataElement *
      find_array(vtkXMLDataElement *piece, const char *name)
      {
        for (vtkXMLDataElement *array : children(piece, "DataArray"))
          if (attribute(array, "Name") == name)
            return array;
        return nullptr;
      }

      std::vector<double>
      read_cell_array(vtkXMLDataElement *piece, const char *name, const double n)
      {
        vtkXMLDataElement *const array = find_array(piece, name);
        AssertThrow(array != nullptr, ExcInput("the array '", name, "' is missing."));
        return read_array(array, n);
      }

      Lists<>
      read_lists(vtkXMLDataElement *piece,
                 const char        *ends_name,
                 const char        *entries_name,
                 const double       n)
      {
        const std::vector<double> ends = read_cell_array(piece, ends_name, n);
        return cut(ends, read_cell_array(piece, entries_name, largest(ends)), ends_name);
      }

      /// For each cell its faces, each preceded by its length, from either layout.
      Lists<>
      read_polyhedra(vtkXMLDataElement *piece, const double n_cells)
      {
        Lists<> streams;
        if (find_array(piece, "polyhedron_offsets") != nullptr)
          {
            const Lists<> cell_faces =
              read_lists(piece, "polyhedron_offsets", "polyhedron_to_faces", n_cells);
            const Lists<> faces =
              read_lists(piece,
                         "face_offsets",
                         "face_connectivity",
                         1 + largest({cell_faces.entries.begin(), cell_faces.entries.end()}));
            for (Index c = 0; c < cell_faces.size(); ++c, streams.close_list())
              for (const Index f : cell_faces[c])
                {
                  streams.entries.push_back(faces[f].size());
                  streams.entries.insert(streams.entries.end(), faces[f].begin(), faces[f].end());
                }
            return streams;
          }
        const Lists<> counted = read_lists(piece, "faceoffsets", "faces", n_cells);
        for (Index c = 0; c < counted.size(); ++c, streams.close_list())
          if (counted[c].size() > 0)
            streams.entries.insert(streams.entries.end(), counted[c].begin() + 1, counted[c].end());
        return streams;
      }

      void
      read_points(vtkXMLDataElement *piece, const double n_points, RawMesh &raw)
      {
        const auto point_arrays = children(piece->FindNestedElementWithName("Points"), "DataArray");
        AssertThrow(!point_arrays.empty() &&
                      count(point_arrays[0], "NumberOfComponents", "components", 1) == 3,
                    ExcInput("the points are missing, or lack a coordinate."));
        const std::vector<double> xyz = read_array(point_arrays[0], 3 * n_points);
        for (std::size_t i = 0; i < xyz.size(); i += 3)
          raw.cells.vertices.emplace_back(xyz[i], xyz[i + 1], xyz[i + 2]);
      }

      void
      read_unstructured(vtkXMLDataElement *piece, RawMesh &raw)
      {
        const double n_cells = count(piece, "NumberOfCells", "cells");
        if (n_cells == 0)
          return;
        vtkXMLDataElement *const  cells  = piece->FindNestedElementWithName("Cells");
        const std::vector<double> types  = read_cell_array(cells, "types", n_cells);
        const Lists<>             points = read_lists(cells, "offsets", "connectivity", n_cells),
                      polyhedra = contains(types, vtk_polyhedron) ? read_polyhedra(cells, n_cells) :
                                                                    Lists<>();
        for (Index c = 0; c < types.size(); ++c)
          {
            const auto list = types[c] == vtk_polyhedron ? polyhedra[c] : points[c];
            add_vtk_cell(
              raw, std::abs(types[c]) < 256 ? int(types[c]) : -1, {list.begin(), list.end()});
          }
      }

      void
      read_polygons(vtkXMLDataElement *piece, RawMesh &raw)
      {
        for (const auto &[kind, type] :
             {std::pair("Verts", 2), {"Lines", 4}, {"Polys", 7}, {"Strips", 6}})
          if (const double n = count(piece, concatenate("NumberOf", kind).c_str(), "cells", 0);
              n > 0)
            {
              const Lists<> points =
                read_lists(piece->FindNestedElementWithName(kind), "offsets", "connectivity", n);
              for (Index c = 0; c < points.size(); ++c)
                add_vtk_cell(raw, type, {points[c].begin(), points[c].end()});
            }
      }

      void
      read_structured(const std::string &type, vtkXMLDataElement *piece, RawMesh &raw)
      {
        const std::vector<double> extent = numbers_in(piece, "Extent", 6);
        std::array<Index, 3>      counts{};
        double                    n_points = 1;
        for (std::size_t d = 0; d < 3; ++d)
          n_points *= counts[d] = Index(std::clamp(extent[2 * d + 1] - extent[2 * d] + 1, 0., 2e9));
        if (n_points == 0)
          return;
        check_size(n_points / 1000, "thousand points"); // which need not be listed
        allow_implicit_cells(n_points);
        add_grid_cells(counts, raw);
        if (type == "StructuredGrid")
          return read_points(piece, n_points, raw);

        vtkXMLDataElement *const  grid    = piece->GetParent();
        const std::vector<double> origin  = numbers_in(grid, "Origin", 3, "0 0 0"),
                                  spacing = numbers_in(grid, "Spacing", 3, "1 1 1"),
                                  turn    = numbers_in(grid, "Direction", 9, "1 0 0 0 1 0 0 0 1");
        const auto lists = children(piece->FindNestedElementWithName("Coordinates"), "DataArray");
        AssertThrow(type == "ImageData" || lists.size() == 3,
                    ExcInput("the coordinates are missing."));
        std::array<std::vector<double>, 3> places;
        for (std::size_t d = 0; d < 3; ++d)
          if (type == "ImageData")
            for (Index i = 0; i < counts[d]; ++i)
              places[d].push_back((extent[2 * d] + i) * spacing[d]);
          else
            places[d] = read_array(lists[d], counts[d]);
        const Tensor<2, 3> direction(ArrayView<const double>(turn.data(), turn.size()));
        for (const double z : places[2])
          for (const double y : places[1])
            for (const double x : places[0])
              raw.cells.vertices.push_back(Point<3>(origin[0], origin[1], origin[2]) +
                                           direction * Point<3>(x, y, z));
      }

      /// Marks the cells at the points that a structured grid hides.
      void
      hide_cells(vtkXMLDataElement *piece, RawMesh &raw)
      {
        vtkXMLDataElement *const array =
          find_array(piece->FindNestedElementWithName("PointData"), "vtkGhostType");
        if (array == nullptr)
          return;
        constexpr double          hidden_cell = 32;
        const std::vector<double> marks      = read_array(array, double(raw.cells.vertices.size()));
        std::vector<double>      &cell_marks = raw.arrays["vtkGhostType"].values;
        cell_marks.resize(raw.cells.n_cells());
        for (Index c = 0; c < cell_marks.size(); ++c)
          for (const Index v : raw.cells.connectivity[c])
            cell_marks[c] = std::fmod(marks[v], 4) >= 2 ? hidden_cell : cell_marks[c];
      }

      RawMesh
      read_piece(const std::string &type, vtkXMLDataElement *piece)
      {
        RawMesh    raw;
        const bool is_structured = type != "UnstructuredGrid" && type != "PolyData";
        if (is_structured)
          read_structured(type, piece, raw);
        else if (type == "PolyData")
          read_polygons(piece, raw);
        else
          read_unstructured(piece, raw);
        for (vtkXMLDataElement *array :
             children(piece->GetParent()->FindNestedElementWithName("FieldData"), "DataArray"))
          if (const std::string field = attribute(array, "Name"), name = record_name(field);
              !name.empty() && attribute(array, "type") == "Float64")
            raw.records[name] = read_array(array, count(array, "NumberOfTuples", "values", 0));
        if (raw.cells.n_cells() == 0)
          return raw;
        if (!is_structured)
          read_points(piece, count(piece, "NumberOfPoints", "points"), raw);

        for (vtkXMLDataElement *array :
             children(piece->FindNestedElementWithName("CellData"), "DataArray"))
          if (attribute(array, "type") != "String" && attribute(array, "type") != "Bit")
            if (const double width = count(array, "NumberOfComponents", "components", 1); width > 0)
              {
                raw.arrays[attribute(array, "Name")] = {
                  Index(width), read_array(array, width * raw.cells.n_cells())};
                std::vector<std::string> names(static_cast<std::size_t>(width));
                for (Index k = 0; k < names.size(); ++k)
                  names[k] = attribute(array, concatenate("ComponentName", k).c_str());
                order_components(raw, attribute(array, "Name"), names);
              }
        if (is_structured)
          hide_cells(piece, raw);
        if (vtkXMLDataElement *const array =
              find_array(piece->FindNestedElementWithName("PointData"), "u_nodal");
            array != nullptr && count(array, "NumberOfComponents", "components", 1) == 1)
          raw.point_values = read_array(array, double(raw.cells.vertices.size()));
        apply_layout(raw);
        return raw;
      }
    };

    /// Blocks of a multiblock file, which may hold parallel files, get a material for each name.
    RawMesh
    read_with_pieces(const std::filesystem::path &path, const unsigned int depth)
    {
      RawMesh raw = read_in_isolation({path}, [&] { return XmlMesh(path).read(); });
      AssertThrow(depth < 2 || raw.piece_files.empty(),
                  ExcInput("the pieces are nested too deeply."));
      std::vector<std::string> blocks;
      for (const auto &[file, block] : std::exchange(raw.piece_files, {}))
        try
          {
            RawMesh piece = read_with_pieces(path.parent_path() / file, depth + 1);
            piece.is_own_output =
              piece.is_own_output && block.empty() && path.extension() != ".vtm";
            restore_last_shape(piece);
            if (!contains(blocks, block))
              blocks.push_back(block);
            for (Index c = 0; c < piece.cells.n_cells() && !block.empty(); ++c)
              piece.names.try_emplace(
                {piece.dimensions[c], piece.cells.material_ids[c] = position(blocks, block)},
                block);
            append_piece(raw, std::move(piece));
          }
        catch (const ExcInput &error)
          {
            throw ExcInput("piece ", file, ": ", error.what());
          }
      return raw;
    }
  } // namespace

  extern "C" void
  mfdeal_read_vtk_xml(const std::string &path, RawMesh &raw)
  {
    raw = read_with_pieces(path, 0);
    join_layouts(raw);
  }
} // namespace MFD::internal
