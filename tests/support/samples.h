#pragma once

#include <string>
#include <utility>
#include <vector>

/// Small files of the unit cube, written from the description of each format.
namespace Testing::Samples
{
  inline const std::string cube_points = "0 0 0\n1 0 0\n1 1 0\n0 1 0\n0 0 1\n1 0 1\n1 1 1\n0 1 1\n";

  inline std::string
  vtu(const std::string &cells, const std::string &n_cells = "1", const std::string &n_points = "8")
  {
    return R"(<VTKFile type="UnstructuredGrid" version="1.0"><UnstructuredGrid><Piece NumberOfPoints=")" +
           n_points + R"(" NumberOfCells=")" + n_cells +
           R"("><Points><DataArray type="Float64" NumberOfComponents="3" format="ascii">)" +
           cube_points + "</DataArray></Points><Cells>" + cells +
           "</Cells></Piece></UnstructuredGrid></VTKFile>\n";
  }

  inline std::string
  array(const std::string &name, const std::string &values)
  {
    return R"(<DataArray type="Int64" format="ascii" Name=")" + name + "\">" + values +
           "</DataArray>\n";
  }

  inline std::string
  cell(const std::string &type, const std::string &points = "0 1 2 3 4 5 6 7")
  {
    return array("connectivity", points) + array("offsets", "8") + array("types", type);
  }

  inline const std::string old_polyhedron =
    vtu(cell("42") + array("faceoffsets", "31") +
        array("faces", "6 4 0 3 2 1 4 4 5 6 7 4 0 1 5 4 4 1 2 6 5 4 2 3 7 6 4 3 0 4 7"));

  inline const std::string new_polyhedron =
    vtu(cell("42") + array("face_connectivity", "0 3 2 1 4 5 6 7 0 1 5 4 1 2 6 5 2 3 7 6 3 0 4 7") +
        array("face_offsets", "4 8 12 16 20 24") + array("polyhedron_to_faces", "0 1 2 3 4 5") +
        array("polyhedron_offsets", "6"));

  /// Two wedges, and the bottom as a surface with the id 5.
  inline const std::string legacy =
    "# vtk DataFile Version 4.2\ncube\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 8 double\n" +
    cube_points +
    "CELLS 3 18\n6 0 2 1 4 6 5\n3 0 1 2\n6 0 3 2 4 7 6\nCELL_TYPES 3\n13\n5\n13\nCELL_DATA "
    "3\nSCALARS attribute int 1\nLOOKUP_TABLE default\n1 5 2\n";

  /// The bottom lies in two groups, and the top in one of them.
  inline const std::string gmsh =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n3\n2 1 \"floor\"\n2 2 \"lids\"\n3 7 "
    "\"rock\"\n$EndPhysicalNames\n"
    "$Nodes\n8\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 0\n5 0 0 1\n6 1 0 1\n7 1 1 1\n8 0 1 1\n$EndNodes\n"
    "$Elements\n4\n1 3 2 1 1 1 2 3 4\n2 3 2 2 1 1 2 3 4\n3 3 2 2 2 5 6 7 8\n4 5 2 7 1 1 2 3 4 5 6 "
    "7 8\n$EndElements\n";

  inline const std::string fvca6 =
    "A cube\nNumber of vertices\n8\nNumber of control volume\n1\nVertices 8\n" + cube_points +
    "Volumes->faces 1\n6 1 2 3\n 4 5 6\nFaces->Vertices 6\n4 1 2 3 4\n4 5 6 7 8\n4 1 2 6 5\n4 2 3 "
    "7 6\n4 3 4 8 7\n4 4 1 5 8\n"
    "Edges 12\n1 2 2 3 3 4 4 1 5 6 6 7 7 8 8 5 1 5 2 6 3 7 4 8\n";

  inline const std::string ucd = "8 1 0 0 0\n1 0 0 0\n2 1 0 0\n3 1 0 1\n4 0 0 1\n5 0 1 0\n6 1 1 "
                                 "0\n7 1 1 1\n8 0 1 1\n1 3 hex 1 2 3 4 5 6 7 8\n";

  /// Two columns with a fault between them, and most kinds of keywords.
  inline const std::string grdecl = "-- a comment\nGRIDUNIT\n'METRES' /\nSPECGRID\n2 1 2 1 F "
                                    "/\nCOORD\n0 0 0 0 0 1\n.5 0 0 .5 0 1\n1 0 0 1 0 1\n"
                                    "0 1 0 0 1 1\n.5 1 0 .5 1 1\n1 1 0 1 1 1 /\nZCORN\n8*0 .3 .3 "
                                    ".6 .2 .3 .3 .1 .6 .3 .3 .6 .2 .3 .3 .1 .6 8*1 /\n"
                                    "ACTNUM\n4*1 /\nPERMX\n2*100 1D2 50 /\nBOX\n1 2 1 1 1 2 "
                                    "/\nPORO\n4*0.2 /\nENDBOX\nCOPY\nPERMX PERMZ /\n/\n"
                                    "MULTIPLY\n'PERMZ' 0.1 1 1 4* /\n/\nFAULTS\nF 1 1 1 1 1 2 X "
                                    "/\n/\nMULTFLT\nF 0.5 /\n/\nMINPV\n1e-9 /\nPINCH\n/\n";

  /// A keyword of an EGRID or INIT file, in blocks of at most 5 numbers.
  inline std::string
  binary_keyword(const std::string         &name,
                 const std::string         &type,
                 const std::vector<double> &numbers)
  {
    const auto big_endian = [](const auto value) {
      const std::string bytes(reinterpret_cast<const char *>(&value), sizeof(value));
      return std::string(bytes.rbegin(), bytes.rend());
    };
    const auto block = [&](const std::string &bytes) {
      return big_endian(int(bytes.size())) + bytes + big_endian(int(bytes.size()));
    };
    std::string result =
                  block((name + "        ").substr(0, 8) + big_endian(int(numbers.size())) + type),
                items;
    for (std::size_t i = 0; i < numbers.size(); ++i)
      {
        items += type == "INTE" ? big_endian(int(numbers[i])) :
                 type == "REAL" ? big_endian(float(numbers[i])) :
                                  big_endian(numbers[i]);
        if (i % 5 == 4 || i + 1 == numbers.size())
          result += block(std::exchange(items, ""));
      }
    return result;
  }

  /// The second of its two cells is inactive.
  inline const std::string egrid =
    binary_keyword("FILEHEAD", "INTE", {3, 2007, 0, 0, 0, 0}) +
    binary_keyword("GDORIENT", "CHAR", {}) + binary_keyword("GRIDHEAD", "INTE", {1, 1, 1, 2}) +
    binary_keyword(
      "COORD", "REAL", {0, 0, 0, 0, 0, 1, 1, 0, 0, 1, 0, 1, 0, 1, 0, 0, 1, 1, 1, 1, 0, 1, 1, 1}) +
    binary_keyword("ZCORN", "REAL", {0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1, 1, 3, 3, 3, 3}) +
    binary_keyword("ACTNUM", "INTE", {1, 0}) + binary_keyword("ENDGRID", "INTE", {});

  /// One cell of 2 by 3 by 1 feet.
  inline const std::string formatted_egrid =
    " 'GRIDUNIT'  2 'CHAR'\n 'FEET    ' '        '\n 'GRIDHEAD'  4 'INTE'\n 1 1 1 1\n"
    " 'COORD   ' 24 'REAL'\n 0 0 0 0 0 1 2 0 0 2 0 1\n 0 3 0 0 3 1 2 3 0 2 3 1\n"
    " 'ZCORN   '  8 'REAL'\n 0 0 0 0 0.1E+01 1 1 1\n 'ENDGRID '  0 'INTE'\n";

  inline std::string
  foam_header(const std::string &format, const std::string &type)
  {
    return "/* a banner */\nFoamFile\n{\n  format " + format +
           ";\n  arch \"LSB;label=32;scalar=64\";\n  class " + type + ";\n}\n// a comment\n";
  }
} // namespace Testing::Samples
