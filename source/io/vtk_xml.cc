#include <mfdeal/base/exceptions.h>

#include "text.h"
#include "vtk_cells.h"

#ifdef MFDEAL_WITH_VTK
#  include <vtkDataArray.h>
#  include <vtkLZ4DataCompressor.h>
#  include <vtkLZMADataCompressor.h>
#  include <vtkNew.h>
#  include <vtkSmartPointer.h>
#  include <vtkXMLDataElement.h>
#  include <vtkXMLDataParser.h>
#  include <vtkZLibDataCompressor.h>

#  include <filesystem>
#  include <sstream>

// VTK's parser decodes the arrays. The cells are put together here, because its own reader trusts
// every index, and before version 9.4 does not know the newer layout of polyhedra.
namespace MFD::internal
{
  namespace
  {
    std::string
    attribute(vtkXMLDataElement *element, const char *name)
    {
      const char *value = element->GetAttribute(name);
      return value == nullptr ? "" : value;
    }

    std::vector<vtkXMLDataElement *>
    children(vtkXMLDataElement *parent, const std::string &name)
    {
      std::vector<vtkXMLDataElement *> found;
      for (int i = 0; parent != nullptr && i < parent->GetNumberOfNestedElements(); ++i)
        if (parent->GetNestedElement(i)->GetName() == name)
          found.push_back(parent->GetNestedElement(i));
      return found;
    }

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

    class XmlFile
    {
    public:
      explicit XmlFile(const std::string &path)
      {
        const std::string bytes = read_content(path);
        size                    = bytes.size();
        stream.str(bytes);
        parser->SetStream(&stream);
        AssertThrow(parser->Parse() != 0 && parser->GetRootElement() != nullptr,
                    ExcInput("the XML is truncated or malformed."));
        root = parser->GetRootElement();
        AssertThrow(bytes.find("</VTKFile>", size - std::min<std::size_t>(size, 4096)) !=
                      std::string::npos,
                    ExcInput("the file is truncated: </VTKFile> is missing."));

        const std::string compressor = attribute(root, "compressor");
        if (compressor == "vtkZLibDataCompressor")
          parser->SetCompressor(vtkNew<vtkZLibDataCompressor>());
        else if (compressor == "vtkLZ4DataCompressor")
          parser->SetCompressor(vtkNew<vtkLZ4DataCompressor>());
        else if (compressor == "vtkLZMADataCompressor")
          parser->SetCompressor(vtkNew<vtkLZMADataCompressor>());
        else
          AssertThrow(compressor.empty(),
                      ExcInput("unknown compressor ", excerpt(compressor), "."));
        compression = compressor.empty() ? 1 : 1000;
      }

      /// The cells of an UnstructuredGrid; of a PUnstructuredGrid only the names of its pieces.
      RawMesh
      read()
      {
        const std::string type = attribute(root, "type");
        AssertThrow(type == "UnstructuredGrid" || type == "PUnstructuredGrid",
                    ExcInput("the file holds ", excerpt(type), ", not an UnstructuredGrid."));
        RawMesh raw;
        for (vtkXMLDataElement *piece :
             children(root->FindNestedElementWithName(type.c_str()), "Piece"))
          if (type == "UnstructuredGrid")
            append_piece(raw, read_piece(piece));
          else
            raw.piece_files.push_back(attribute(piece, "Source"));
        return raw;
      }

    private:
      std::vector<double>
      read_array(vtkXMLDataElement *element, const double claimed)
      {
        const std::string name   = excerpt(attribute(element, "Name")),
                          format = attribute(element, "format");
        const std::size_t n =
          check_count(claimed, "values in the array " + name, size, compression);
        int type = 0;
        AssertThrow(element->GetWordTypeAttribute("type", type) != 0 && type != VTK_STRING &&
                      type != VTK_BIT,
                    ExcInput("the array ", name, " does not hold numbers."));
        if (n == 0)
          return {};

        const auto array = vtkSmartPointer<vtkDataArray>::Take(vtkDataArray::CreateDataArray(type));
        if (!array->SetNumberOfValues(vtkIdType(n)))
          throw std::bad_alloc();
        const double offset = std::clamp(
          parse_number(trimmed(attribute(element, "offset"))).value_or(0), 0., double(size));
        const std::size_t n_read =
          format == "appended" ?
            parser->ReadAppendedData(vtkTypeInt64(offset), array->GetVoidPointer(0), 0, n, type) :
            parser->ReadInlineData(
              element, format == "ascii" ? 1 : 0, array->GetVoidPointer(0), 0, n, type);
        AssertThrow(n_read == n,
                    ExcInput("the array ",
                             name,
                             " is truncated or damaged: it gives ",
                             n_read,
                             " of ",
                             n,
                             " values."));
        std::vector<double> values(n);
        for (std::size_t i = 0; i < n; ++i)
          values[i] = array->GetComponent(vtkIdType(i), 0);
        return values;
      }

      static vtkXMLDataElement *
      find_array(vtkXMLDataElement *piece, const char *name)
      {
        for (vtkXMLDataElement *array :
             children(piece->FindNestedElementWithName("Cells"), "DataArray"))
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

      double
      count(vtkXMLDataElement *element,
            const char        *name,
            const char        *what,
            const double       fallback = -1) const
      {
        return double(
          check_count(parse_number(trimmed(attribute(element, name))).value_or(fallback),
                      what,
                      size,
                      compression));
      }

      RawMesh
      read_piece(vtkXMLDataElement *piece)
      {
        RawMesh      raw;
        const double n_points = count(piece, "NumberOfPoints", "points"),
                     n_cells  = count(piece, "NumberOfCells", "cells");
        if (n_cells == 0)
          return raw;
        const auto point_arrays = children(piece->FindNestedElementWithName("Points"), "DataArray");
        AssertThrow(!point_arrays.empty() &&
                      count(point_arrays[0], "NumberOfComponents", "components", 1) == 3,
                    ExcInput("the points are missing, or lack a coordinate."));
        const std::vector<double> xyz = read_array(point_arrays[0], 3 * n_points);
        for (std::size_t i = 0; i < xyz.size(); i += 3)
          raw.cells.vertices.emplace_back(xyz[i], xyz[i + 1], xyz[i + 2]);

        const std::vector<double> types  = read_cell_array(piece, "types", n_cells);
        const Lists<>             points = read_lists(piece, "offsets", "connectivity", n_cells);
        const Lists<>             polyhedra =
          contains(types, vtk_polyhedron) ? read_polyhedra(piece, n_cells) : Lists<>();
        for (Index c = 0; c < types.size(); ++c)
          {
            const auto list = types[c] == vtk_polyhedron ? polyhedra[c] : points[c];
            add_vtk_cell(
              raw, std::abs(types[c]) < 256 ? int(types[c]) : -1, {list.begin(), list.end()});
          }

        for (vtkXMLDataElement *array :
             children(piece->FindNestedElementWithName("CellData"), "DataArray"))
          if (attribute(array, "type") != "String" && attribute(array, "type") != "Bit")
            if (const double width = count(array, "NumberOfComponents", "components", 1); width > 0)
              raw.arrays[attribute(array, "Name")] = {Index(width),
                                                      read_array(array, width * n_cells)};
        return raw;
      }

      std::istringstream       stream;
      vtkNew<vtkXMLDataParser> parser;
      vtkXMLDataElement       *root        = nullptr;
      std::size_t              size        = 0;
      double                   compression = 1;
    };
  } // namespace

  RawMesh
  read_vtk_xml(const std::string &path)
  {
    const auto read = [](const std::string &file) {
      return read_in_isolation(file, [&] { return XmlFile(file).read(); });
    };
    RawMesh raw = read(path);
    for (const std::string &name : raw.piece_files)
      try
        {
          append_piece(raw, read(std::filesystem::path(path).parent_path() / name));
        }
      catch (const ExcInput &error)
        {
          throw ExcInput("piece ", name, ": ", error.what());
        }
    return raw;
  }
} // namespace MFD::internal
#else
MFD::internal::RawMesh
MFD::internal::read_vtk_xml(const std::string &)
{
  throw ExcInput("this build cannot read VTK files: configure it with -DMFDEAL_WITH_VTK=ON.");
}
#endif
