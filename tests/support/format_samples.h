#pragma once

#include "samples.h"

/// The unit cube or square in the formats of finite element and graphics programs.
namespace Testing::Samples
{
  /// The lines of cube_points, each between before(its number from 1) and @p after.
  template <typename Prefix>
  std::string
  cube_lines(const Prefix &before, const std::string &after)
  {
    std::string text;
    for (std::size_t v = 0; v < 8; ++v)
      text += before(std::to_string(v + 1)) + cube_points.substr(6 * v, 5) + after;
    return text;
  }

  /// One part, half as wide as the cube, used twice. The second is shifted and then turned about z.
  inline const std::string abaqus = R"(*Heading
*Part, name=Half
*Node
11, 0., 0., 0.
12, 0.5, 0., 0.
13, 0.5, 1., 0.
14, 0., 1., 0.
** a comment
15, 0., 0., 1.
16, 0.5, 0., 1.
17, 0.5, 1., 1.
18, 0., 1., 1.
*Element, type=DC3D8, elset=All
** another
70, 11, 12, 13, 14,
15, 16, 17, 18
*Solid Section, elset=All, material=Sand
*End Part
*Assembly, name=A
*Instance, name=West, part=Half
*End Instance
*Instance, name=East, part=Half
-1., -1., 0.
0., 0., 0., 0., 0., 1., 180.
*End Instance
*Elset, elset=_Far, internal, instance=East
70
*Surface, type=ELEMENT, name=Outlet
_Far, S6
*End Assembly
*Step
*Node Output
NT
*Element Output
HFL
*End Step
)";

  /// The top is a quadrilateral with the reference 4.
  inline const std::string medit =
    "MeshVersionFormatted 2\nDimension 3\n# a comment\nVertices\n8\n" +
    cube_lines([](const std::string &) { return ""; }, " 0\n") +
    "Quadrilaterals\n1\n5 6 7 8 4\nHexahedra\n1\n1 2 3 4 5 6 7 8 9\nEnd\n";

  /// The top is in a group.
  inline const std::string unv =
    "    -1\n  2411\n" +
    cube_lines([](const std::string &label) { return label + " 1 1 11\n"; }, "\n") +
    "    -1\n    -1\n  2412\n3 94 1 0 7 4\n5 6 7 8\n7 115 1 0 7 8\n1 2 3 4 5 6 7 8\n    -1\n"
    "    -1\n  2477\n4 0 0 0 0 0 0 1\ntop\n8 3 0 0\n    -1\n";

  /// A hexahedron and its top, in a mixed topology.
  inline const std::string xdmf =
    R"(<Xdmf Version="3.0"><Domain><Grid><Geometry GeometryType="XYZ"><DataItem Format="XML">)" +
    cube_points +
    R"(</DataItem></Geometry><Topology TopologyType="Mixed"><DataItem Format="XML">9 0 1 2 3 4 5 6 7 5 4 5 6 7)"
    R"(</DataItem></Topology><Attribute Name="region" Center="Cell"><DataItem Format="XML">9 4</DataItem>)"
    R"(</Attribute></Grid></Domain></Xdmf>)";

  /// These three have a pentagon and a triangle, and a width that single precision would round
  /// to 1.
  inline const std::string square_points =
    "0 0 0\n1.000000001 0 0\n1.000000001 0.5 0\n1.000000001 1 0\n0.5 1 0\n0 1 0\n";

  inline const std::string obj =
    "# a square\nv 0 0 0\nv 1.000000001 0 0\nv 1.000000001 0.5 0\nv 1.000000001 1 0\n"
    "v 0.5 1 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2//1 3//1 5//1 6//1\ng corner\nf -4 -3 -2\n";

  inline const std::string off = "OFF\n6 2 0\n" + square_points + "5 0 1 2 4 5\n3 2 3 4 255 0 0\n";

  inline const std::string ply =
    "ply\nformat ascii 1.0\nelement vertex 6\nproperty double x\nproperty double y\n"
    "property double z\nelement face 2\nproperty list uchar int vertex_indices\nproperty float "
    "k\nend_header\n" +
    square_points + "5 0 1 2 4 5 7\n3 2 3 4 8\n";

  /// The variables of an Exodus II file by name, each with up to 8 values.
  using ExodusVariables = std::map<std::string, std::vector<std::size_t>>;

  /// The block 9 is the cube, and the side set 4 its top.
  inline const ExodusVariables exodus_cube = {{"coordx", {0, 1, 1, 0, 0, 1, 1, 0}},
                                              {"coordy", {0, 0, 1, 1, 0, 0, 1, 1}},
                                              {"coordz", {0, 0, 0, 0, 1, 1, 1, 1}},
                                              {"connect1", {1, 2, 3, 4, 5, 6, 7, 8}},
                                              {"eb_prop1", {9}},
                                              {"ss_prop1", {4}},
                                              {"elem_ss1", {1}},
                                              {"side_ss1", {6}}};

  /// The classic netCDF format, whose numbers are big-endian. Each block has one element, whose
  /// type follows from its nodes.
  inline std::string
  exodus(const ExodusVariables &variables = exodus_cube)
  {
    const auto word = [](const std::size_t n) {
      return std::string{0, 0, char(n / 256), char(n % 256)};
    };
    const auto name = [&](const std::string &text) {
      return word(text.size()) + text + std::string(3 - (text.size() + 3) % 4, '\0');
    };

    constexpr std::size_t dimension_list = 10, variable_list = 11, attribute_list = 12, letters = 2,
                          integers = 4, data_start = 1024;
    const std::string no_list = word(0) + word(0);
    std::string       header  = "CDF\1" + word(0) + word(dimension_list) + word(8), data;
    for (std::size_t length = 1; length <= 8; ++length)
      header += name("n" + std::to_string(length)) + word(length);
    header += no_list + word(variable_list) + word(variables.size());
    for (const auto &[title, values] : variables)
      {
        header += name(title) + word(1) + word(values.size() - 1) +
                  (title.rfind("connect", 0) == 0 ?
                     word(attribute_list) + word(1) + name("elem_type") + word(letters) +
                       name(values.size() == 8 ? "HEX8" :
                            values.size() == 4 ? "SHELL4" :
                                                 "TRI3") :
                     no_list) +
                  word(integers) + word(4 * values.size()) + word(data_start + data.size());
        for (const std::size_t value : values)
          data += word(value);
      }
    header.resize(data_start);
    return header + data;
  }

  /// A structured VTK file of this @p type with 2 x 1 x 1 cells, whose array K names its
  /// components.
  inline std::string
  structured(const std::string &type, const std::string &attributes, const std::string &geometry)
  {
    return "<VTKFile type=\"" + type + "\"><" + type + R"( WholeExtent="2 4 0 1 0 1" )" +
           attributes + R"(><Piece Extent="2 4 0 1 0 1">)" + geometry +
           R"(<CellData><DataArray type="Float64" Name="K" format="ascii" NumberOfComponents="3" ComponentName0="ZZ" )"
           R"(ComponentName1="XX" ComponentName2="YY">3 1 2 6 4 5</DataArray></CellData></Piece></)" +
           type + "></VTKFile>\n";
  }
} // namespace Testing::Samples
