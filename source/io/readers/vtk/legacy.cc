#include <mfdeal/base/exceptions.h>

#include <boost/algorithm/string.hpp>

#include <vtkCellData.h>
#include <vtkDataSetReader.h>
#include <vtkIdList.h>
#include <vtkNew.h>
#include <vtkStringOutputWindow.h>
#include <vtkUnsignedCharArray.h>
#include <vtkUnstructuredGrid.h>
#include <vtkVersionMacros.h>

#include <regex>

#include "io/readers/vtk_cells.h"
#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    /// Refuses the counts that VTK would allocate for without looking at the size of the file.
    void
    check_headers(const std::string &bytes)
    {
      for (const std::string keyword : {"POINTS", "CELLS", "CELL_TYPES", "POLYGONS"})
        if (const std::size_t place = bytes.find('\n' + keyword + ' '); place != std::string::npos)
          {
            std::istringstream line(bytes.substr(place + keyword.size() + 2, 64));
            double             count = 0;
            line >> count;
            check_count(count, keyword, bytes.size(), 1);
          }
    }

    /// VTK's first complaint, without the lines that locate it in VTK's own source. Warnings count,
    /// since some damage gets no more, but not the one that VTK skips the metadata of a module
    /// which is not linked.
    std::optional<std::string>
    first_complaint(const std::string &log)
    {
      std::vector<std::string> messages;
      boost::iter_split(messages, log, boost::first_finder(": In "));
      for (const std::string &message : messages)
        if (&message != messages.data() || messages.size() == 1)
          if (!trimmed(message).empty() && !boost::contains(message, "Could not locate key"))
            {
              std::smatch       match;
              const std::string start = message.substr(0, 2000);
              return std::regex_search(
                       start, match, std::regex(R"(line \d+\n(?:\w+ \(\w+\): )?([^\n]*))")) ?
                       match.str(1) :
                       start;
            }
      return {};
    }

    /// meshio names small integers as VTK names only those of 64 bits.
    std::string
    with_known_types(std::string bytes)
    {
      for (const auto &[given, known] : {std::pair("int8", "signed_char"),
                                         {"uint8", "unsigned_char"},
                                         {"int16", "short"},
                                         {"uint16", "unsigned_short"},
                                         {"int32", "int"},
                                         {"uint32", "unsigned_int"}})
        boost::replace_all(bytes, concatenate(" vtktype", given), concatenate(' ', known));
      return bytes;
    }

    bool
    has_cell_types(vtkUnstructuredGrid &grid)
    {
#if VTK_MAJOR_VERSION * 100 + VTK_MINOR_VERSION >= 906
      vtkDataArray *const types = grid.GetCellTypes();
#else
      vtkDataArray *const types = grid.GetCellTypesArray();
#endif
      return types != nullptr && types->GetNumberOfTuples() >= grid.GetNumberOfCells();
    }

    RawMesh
    read(const std::string &path)
    {
      const std::string bytes = with_known_types(read_content(path));
      check_headers(bytes);
      AssertThrow(bytes.size() < std::size_t(std::numeric_limits<int>::max()),
                  ExcInput("legacy VTK files are limited to 2 GiB: use VTU."));
      const vtkNew<vtkStringOutputWindow> log;
      vtkOutputWindow::SetInstance(log);
      const vtkNew<vtkDataSetReader> reader;
      reader->ReadFromInputStringOn();
      reader->SetBinaryInputString(bytes.data(), int(bytes.size()));
      reader->ReadAllScalarsOn();
      reader->ReadAllVectorsOn();
      reader->ReadAllTensorsOn();
      reader->ReadAllFieldsOn();
      reader->Update();
      vtkDataSet *const                grid      = reader->GetOutput();
      const std::optional<std::string> complaint = first_complaint(log->GetOutput());
      AssertThrow(!complaint && grid != nullptr,
                  ExcInput("the file is truncated or damaged. VTK says ",
                           excerpt(complaint.value_or("")),
                           "."));

      RawMesh piece;
      for (vtkIdType p = 0; p < grid->GetNumberOfPoints(); ++p)
        {
          const double *xyz = grid->GetPoint(p);
          piece.cells.vertices.emplace_back(xyz[0], xyz[1], xyz[2]);
        }
      auto *const unstructured = vtkUnstructuredGrid::SafeDownCast(grid);
      AssertThrow(unstructured == nullptr || has_cell_types(*unstructured),
                  ExcInput("the file is truncated: CELLS or CELL_TYPES is missing."));
      const vtkNew<vtkIdList> ids;
      for (vtkIdType c = 0; c < grid->GetNumberOfCells(); ++c)
        {
          const bool is_polyhedron =
            unstructured != nullptr && grid->GetCellType(c) == vtk_polyhedron;
          if (is_polyhedron)
            unstructured->GetFaceStream(c, ids);
          else
            grid->GetCellPoints(c, ids);
          std::vector<Index> points;
          for (vtkIdType i = is_polyhedron ? 1 : 0; i < ids->GetNumberOfIds(); ++i)
            {
              AssertThrow(
                ids->GetId(i) >= 0 && ids->GetId(i) < invalid_index,
                ExcInput("cell ", c, " uses point ", ids->GetId(i), ", which is out of range."));
              points.push_back(Index(ids->GetId(i)));
            }
          add_vtk_cell(piece, grid->GetCellType(c), points);
        }

      for (int a = 0; a < grid->GetCellData()->GetNumberOfArrays(); ++a)
        if (vtkDataArray *const array = grid->GetCellData()->GetArray(a);
            array != nullptr && array->GetName() != nullptr)
          {
            CellArray &copy =
              piece.arrays[array->GetName()] = {Index(array->GetNumberOfComponents()), {}};
            for (vtkIdType c = 0; c < array->GetNumberOfTuples(); ++c)
              for (int k = 0; k < array->GetNumberOfComponents(); ++k)
                copy.values.push_back(array->GetComponent(c, k));
            std::vector<std::string> names(copy.n_components);
            for (Index k = 0; k < names.size(); ++k)
              names[k] = array->GetComponentName(k) != nullptr ? array->GetComponentName(k) : "";
            order_components(piece, array->GetName(), names);
          }
      RawMesh raw;
      append_piece(raw, std::move(piece));
      return raw;
    }
  } // namespace

  extern "C" void
  mfdeal_read_vtk_legacy(const std::string &path, RawMesh &raw)
  {
    raw = read_in_isolation({path}, [&] { return read(path); });
  }
} // namespace MFD::internal
