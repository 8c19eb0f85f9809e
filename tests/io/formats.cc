#include <mfdeal/io/table.h>

#include <boost/algorithm/string/replace.hpp>

#include "support/damage.h"
#include "support/format_samples.h"

using namespace Testing;
using boost::replace_all_copy;
using boost::replace_first_copy;

namespace
{
  MeshFile
  open_sample(const std::string &content)
  {
    const Folder folder;
    return read_mesh_file(folder.write("sample", content));
  }

  /// The cube is the material 9, and only its top has the id 4.
  void
  check_tagged_cube(const std::string &content,
                    const unsigned int n_mutations,
                    const MaterialId   material = 9)
  {
    const Mesh<3> mesh(check_cube(content, Shape::hexahedron).take_cells<3>());
    BOOST_TEST((*mesh.active_cell_iterators().begin())->material_id() == material);
    for (Index f = 0; f < mesh.n_faces(); ++f)
      BOOST_TEST((mesh.boundary_id(f) == 4) == (mesh.face_centroid(f)[2] > 0.9));
    check_mutations(content, n_mutations);
  }

  bool
  is_noted(const MeshFile &file, const std::string &part)
  {
    return std::any_of(file.notes.begin(), file.notes.end(), [&](const std::string &text) {
      return text.find(part) != std::string::npos;
    });
  }

  /// Two triangles in Gmsh's format 2.2, and then more @p elements.
  std::string
  gmsh_square(const std::string &elements)
  {
    return "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 1 1 0\n4 0 1 "
           "0\n$EndNodes\n$Elements\n" +
           std::to_string(2 + std::count(elements.begin(), elements.end(), '\n')) +
           "\n1 2 2 5 1 1 2 3\n2 2 2 6 1 1 3 4\n" + elements + "$EndElements\n";
  }
} // namespace

BOOST_AUTO_TEST_SUITE(formats)

BOOST_AUTO_TEST_CASE(abaqus_places_its_instances)
{
  MeshFile      file = check_cube(Samples::abaqus, Shape::hexahedron);
  const Mesh<3> mesh(file.take_cells<3>());
  BOOST_REQUIRE_EQUAL(mesh.n_cells(), 2U);
  BOOST_TEST(mesh.n_faces() == 11U);
  BOOST_TEST(mesh.centroid(1).distance({0.75, 0.5, 0.5}) < 1e-14);
  BOOST_TEST(file.material_names.at(1) == "Sand");
  BOOST_TEST(file.boundary_groups.at(1).name == "Outlet");
  for (Index f = 0; f < mesh.n_faces(); ++f)
    BOOST_TEST((mesh.boundary_id(f) == 1) == (mesh.face_centroid(f)[0] > 0.9));

  BOOST_TEST(open_sample(replace_first_copy(Samples::abaqus, "11, 0.,", "11, 6512345.678901,"))
               .cells.vertices[0][0] == 6512345.678901);
  check_refusal(replace_first_copy(Samples::abaqus, "DC3D8", "U8"), "U8");
  check_refusal(replace_first_copy(Samples::abaqus, "DC3D8", "C3D4"), "does not fit");
  check_refusal(replace_first_copy(Samples::abaqus, "*End Part", "*Ngen\n11, 18\n*End Part"),
                "not supported");
  check_mutations(Samples::abaqus, 300);
}

BOOST_AUTO_TEST_CASE(medit_unv_and_xdmf_keep_their_ids)
{
  check_tagged_cube(Samples::medit, 300);
  check_tagged_cube(Samples::unv, 300, 0);
  check_tagged_cube(Samples::xdmf, 60);
  BOOST_TEST(open_sample(Samples::unv).boundary_groups.at(4).name == "top");
}

BOOST_AUTO_TEST_CASE(exodus_has_blocks_and_side_sets, *needs("netCDF"))
{
  check_tagged_cube(Samples::exodus(), 60);
}

BOOST_AUTO_TEST_CASE(a_surface_of_an_abaqus_part_is_not_the_assemblys)
{
  MeshFile file = open_sample(
    replace_first_copy(Samples::abaqus, "*End Part", "*Surface, name=Outlet\nAll, S2\n*End Part"));
  const Mesh<3>                 mesh(file.take_cells<3>());
  std::map<std::string, double> areas;
  for (Index f = 0; f < mesh.n_faces(); ++f)
    for (const auto &[number, group] : file.boundary_groups)
      areas[group.name] +=
        mesh.at_boundary(f) && group.ids.count(mesh.boundary_id(f)) > 0 ? mesh.face_measure(f) : 0;
  BOOST_CHECK_CLOSE_FRACTION(areas["Outlet"], 1, 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(areas["West.Outlet"], 0.5, 1e-12);
  BOOST_CHECK_CLOSE_FRACTION(areas["East.Outlet"], 0.5, 1e-12);
}

BOOST_AUTO_TEST_CASE(sets_of_nodes_get_a_note)
{
  BOOST_TEST(!is_noted(open_sample(Samples::abaqus), "sets of nodes"));
  BOOST_TEST(is_noted(open_sample(replace_first_copy(
                        Samples::abaqus, "*End Part", "*Nset, nset=Hot\n11, 12\n*End Part")),
                      "sets of nodes"));
  BOOST_TEST(is_noted(open_sample(replace_first_copy(Samples::unv, "top\n8 3", "top\n7 3")),
                      "sets of nodes"));
}

BOOST_AUTO_TEST_CASE(an_exodus_block_is_no_side_set_of_the_same_number, *needs("netCDF"))
{
  Samples::ExodusVariables variables = Samples::exodus_cube;
  variables["eb_prop1"]              = {9, 4};
  variables["connect2"]              = {1, 2, 3, 4};
  const Mesh<3> mesh(open_sample(Samples::exodus(variables)).take_cells<3>());
  for (Index f = 0; f < mesh.n_faces(); ++f)
    BOOST_TEST(mesh.boundary_id(f) == (mesh.face_centroid(f)[2] > 0.9 ? 4U :
                                       mesh.face_centroid(f)[2] < 0.1 ? 10U :
                                                                        0U));
}

BOOST_AUTO_TEST_CASE(an_exodus_triangle_in_space_has_the_edges_3_to_5, *needs("netCDF"))
{
  // The side, whether there is a third coordinate, and the middle of the edge that is meant.
  for (const auto &[side, has_z, middle] : {std::tuple(3U, true, Point<2>(1, 0)),
                                            {5U, true, {0, 1}},
                                            {3U, false, {0, 1}},
                                            {2U, true, {1, 1}}})
    {
      Samples::ExodusVariables variables = {{"coordx", {0, 2, 0}},
                                            {"coordy", {0, 0, 2}},
                                            {"connect1", {1, 2, 3}},
                                            {"eb_prop1", {1}},
                                            {"ss_prop1", {7}},
                                            {"elem_ss1", {1}},
                                            {"side_ss1", {side}}};
      if (has_z)
        variables["coordz"] = {0, 0, 0};
      const Mesh<2> mesh(open_sample(Samples::exodus(variables)).take_cells<2>());
      for (Index f = 0; f < mesh.n_faces(); ++f)
        BOOST_TEST((mesh.boundary_id(f) == 7) == (mesh.face_centroid(f).distance(middle) < 1e-9));
    }
}

BOOST_AUTO_TEST_CASE(a_medit_file_of_freefem_has_the_version_0)
{
  check_tagged_cube(replace_first_copy(Samples::medit, "Formatted 2", "Formatted 0"), 30);
}

BOOST_AUTO_TEST_CASE(xdmf_grids_may_include_the_parts_of_another)
{
  const auto data =
    [](const std::string &tag, const std::string &attributes, const std::string &values) {
      return '<' + tag + ' ' + attributes + "><DataItem>" + values + "</DataItem></" + tag + '>';
    };
  const std::string cube = data("Topology", R"(TopologyType="Hexahedron")", "0 1 2 3 4 5 6 7"),
                    mesh = R"(<Grid Name="mesh">)" + cube +
                           data("Geometry", "", Samples::cube_points) + "</Grid>",
                    points =
                      R"x(<Grid><xi:include xpointer="xpointer(/Xdmf/Domain/Grid/Geometry)"/>)x";
  check_tagged_cube("<Xdmf><Domain>" + mesh + points + cube +
                      data("Attribute", R"(Name="cells" Center="Cell")", "9") + "</Grid>" + points +
                      data("Topology", R"(TopologyType="Quadrilateral")", "4 5 6 7") +
                      data("Attribute", R"(Name="facets" Center="Cell")", "4") +
                      "</Grid></Domain></Xdmf>",
                    30);

  const std::string step =
    R"x(<Grid><n:include xpointer="xpointer(//Grid[@Name='mesh']/*[self::Topology or self::Geometry])"/>)x" +
    data("Attribute", R"(Name="K" Center="Cell")", "2.5") + "</Grid>";
  BOOST_TEST(open_sample(R"(<Xdmf><Domain><Grid CollectionType="Temporal">)" + step + "</Grid>" +
                         mesh + "</Domain></Xdmf>")
               .array("K")
               .values[0] == 2.5);
}

BOOST_AUTO_TEST_CASE(polygons_keep_all_cells_and_digits)
{
  for (const std::string &sample : {Samples::obj, Samples::off, Samples::ply})
    {
      const Mesh<2> mesh(open_sample(sample).take_cells<2>());
      BOOST_TEST(mesh.n_cells() == 2U);
      BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), 1.000000001, 1e-14);
      check_mutations(sample, 300);
    }
  BOOST_TEST(open_sample(Samples::ply).array("k").values == std::vector<double>({7, 8}));
}

BOOST_AUTO_TEST_CASE(a_tilted_plane_is_a_section)
{
  // The second side has the length 5, and rises by 4.
  MeshFile      file = open_sample("v 0 0 0\nv 2 0 0\nv 2 3 4\nv 0 3 4\nf 1 2 3 4\n");
  const Mesh<2> mesh(file.take_cells<2>());
  BOOST_CHECK_CLOSE_FRACTION(mesh.volume(), 10, 1e-14);
  BOOST_TEST(file.section.value().in_space(mesh.centroid(0)).distance({1, 1.5, 2}) < 1e-14);
  const auto K = tensor_in_section<2>(std::vector{1., 100., 25.}, file.section);
  BOOST_CHECK_CLOSE_FRACTION(K[0][0], 1, 1e-13);
  BOOST_CHECK_CLOSE_FRACTION(K[1][1], 0.36 * 100 + 0.64 * 25, 1e-13);
  check_refusal("v 0 0 0\nv 1 0 0\nv 0 1 0\nv 1 1 1\nf 1 2 3\nf 2 4 3\n", "plane");
}

BOOST_AUTO_TEST_CASE(structured_vtk_files, *needs("VTK"))
{
  const auto list = [](const std::string &values, const std::string &width = "1") {
    return R"(<DataArray type="Float64" format="ascii" NumberOfComponents=")" + width + "\">" +
           values + "</DataArray>";
  };
  for (const std::string &sample :
       {Samples::structured("ImageData", R"(Origin="-1 0 0" Spacing="0.5 1 1")", ""),
        Samples::structured("RectilinearGrid",
                            "",
                            "<Coordinates>" + list("0 0.5 1") + list("0 1") + list("0 1") +
                              "</Coordinates>"),
        Samples::structured(
          "StructuredGrid",
          "",
          "<Points>" +
            list("0 0 0 .5 0 0 1 0 0 0 1 0 .5 1 0 1 1 0 0 0 1 .5 0 1 1 0 1 0 1 1 .5 1 1 1 1 1",
                 "3") +
            "</Points>")})
    {
      MeshFile file = check_cube(sample, Shape::hexahedron);
      BOOST_TEST(Mesh<3>(file.take_cells<3>()).centroid(1).distance({0.75, 0.5, 0.5}) < 1e-14);
      BOOST_TEST(
        (tensor_from_components<3>({file.array("K").values.data(), file.array("K").n_components}) ==
         SymmetricTensor<2, 3>({1, 2, 3, 0, 0, 0})));
      check_mutations(sample, 40);
    }
}

BOOST_AUTO_TEST_CASE(blocks_are_materials, *needs("VTK"))
{
  const Folder folder;
  folder.write("a.vti",
               Samples::structured("ImageData", R"(Origin="-1 0 0" Spacing="0.5 1 1")", ""));
  folder.write("b.vti",
               Samples::structured("ImageData", R"(Origin="0 0 0" Spacing="0.5 1 1")", ""));
  MeshFile file = read_mesh_file(folder.write(
    "both.vtm",
    R"(<VTKFile type="vtkMultiBlockDataSet"><vtkMultiBlockDataSet><DataSet name="sand" file="a.vti"/>)"
    R"(<DataSet name="clay" file="b.vti"/></vtkMultiBlockDataSet></VTKFile>)"));
  BOOST_TEST(file.material_names.at(file.cells.material_ids.at(3)) == "clay");
  BOOST_TEST(Mesh<3>(file.take_cells<3>()).n_faces() == 21U);
}

BOOST_AUTO_TEST_CASE(legacy_vtk_as_other_programs_write_it, *needs("VTK"))
{
  check_cube(replace_first_copy(Samples::legacy, "attribute int", "attribute vtktypeint32"),
             Shape::wedge);
  const MeshFile negative =
    check_cube(replace_first_copy(Samples::legacy, "1 5 2", "-1 5 -2"), Shape::wedge);
  BOOST_TEST(negative.material_names.at(negative.cells.material_ids[0]) == "-1");
  BOOST_TEST(negative.material_names.at(negative.cells.material_ids[1]) == "-2");

  const std::string start = Samples::legacy.substr(0, Samples::legacy.find("CELLS"));
  const Mesh<2>     strip(
    open_sample(replace_first_copy(start,
                                   Samples::cube_points,
                                   "0 0 0 0 1 0 1 0 0 1 1 0 2 0 0 2 1 0 3 0 0 3 1 0\n") +
                "CELLS 1 9\n8 0 1 2 3 4 5 6 7\nCELL_TYPES 1\n6\n")
      .take_cells<2>());
  BOOST_CHECK_CLOSE_FRACTION(strip.volume(), 3, 1e-14);

  const std::string twice =
    start + "CELLS 2 18\n8 0 1 2 3 4 5 6 7\n8 1 2 3 0 5 6 7 4\nCELL_TYPES 2\n12\n12\n";
  BOOST_TEST(is_noted(check_cube(twice, Shape::hexahedron), "listed twice"));
  BOOST_TEST(check_cube(twice + "CELL_DATA 2\nFIELD f 2\nghostRank 1 2 int\n3 -1\nk 1 2 int\n5 6\n",
                        Shape::hexahedron)
               .array("k")
               .values == std::vector<double>({6}));
}

BOOST_AUTO_TEST_CASE(gmsh_elements_have_their_own_groups, *needs("Gmsh"))
{
  BOOST_TEST(open_sample(gmsh_square("")).cells.material_ids == std::vector<MaterialId>({5, 6}));

  MeshFile file = open_sample(gmsh_square("3 2 2 7 1 1 2 3\n4 2 2 7 1 1 3 4\n"));
  BOOST_TEST(file.take_cells<2>().n_cells() == 2U);
  const auto one = dealii::unit_symmetric_tensor<2>();
  BOOST_TEST((diffusion_by_group<2>(file, {{7, one}}) == std::vector{one, one}));
  BOOST_TEST((diffusion_by_group<2>(file, {{5, one}, {6, 2 * one}}) == std::vector{one, 2 * one}));
  BOOST_CHECK_THROW(diffusion_by_group<2>(file, {{7, one}, {6, 2 * one}}), ExcInput);
  BOOST_CHECK_THROW(diffusion_by_group<2>(file, {{5, one}}), ExcInput);
}

BOOST_AUTO_TEST_CASE(fvca6_may_be_french)
{
  check_cube(
    replace_first_copy(
      replace_first_copy(replace_first_copy(replace_all_copy(Samples::fvca6, "Vertices", "Sommets"),
                                            "Number of vertices",
                                            "Nombre de sommets"),
                         "Number of control volume",
                         "Nombre de volumes"),
      "Edges",
      "Aretes"),
    Shape::hexahedron);
}

BOOST_AUTO_TEST_CASE(overlapping_bodies_get_a_warning)
{
  for (const bool overlaps : {false, true})
    {
      MeshFile file = open_sample(replace_first_copy(
        Samples::abaqus, "-1., -1., 0.", overlaps ? "-0.7, -1.3, 0.2" : "-1., -1.3, 0.2"));
      file.take_cells<3>();
      BOOST_TEST(is_noted(file, "two bodies overlap") == overlaps);
    }
}

BOOST_AUTO_TEST_CASE(an_unknown_format_lists_the_known_ones)
{
  for (const MeshFormat &format : mesh_formats())
    check_refusal("1 2 3\n4 5 6\n", format.title);
}

BOOST_AUTO_TEST_SUITE_END()
