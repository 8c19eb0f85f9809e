#include <mfdeal/grid/triangulation.h>
#include <mfdeal/io/vtu.h>

#include <boost/algorithm/string/replace.hpp>

#include <filesystem>

#include "io/text.h"
#include "support/damage.h"
#include "support/samples.h"
#include "support/support.h"

using namespace Testing;
using boost::replace_first_copy;

namespace
{
  template <typename T>
  std::string
  binary_list(const std::vector<T> &values, const std::size_t n)
  {
    return std::to_string(n) + "\n(" +
           std::string(reinterpret_cast<const char *>(values.data()), values.size() * sizeof(T)) +
           ")\n";
  }

  /// The files of an OpenFOAM cube whose height has more digits than single precision holds.
  std::map<std::string, std::string>
  foam_cube(const bool is_binary)
  {
    using Samples::foam_header;
    const char                        *format = is_binary ? "binary" : "ascii";
    const double                       h      = 1.000000001;
    std::map<std::string, std::string> files  = {
       {"points",
        foam_header(format, "vectorField") +
          (is_binary ?
             binary_list<double>(
              {0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0, 0, 0, h, 1, 0, h, 1, 1, h, 0, 1, h}, 8) :
             "8((0 0 0)(1 0 0)(1 1 0)(0 1 0)(0 0 1.000000001)(1 0 1.000000001)(1 1 1.000000001)(0 1 "
             "1.000000001))")},
       {"faces",
       is_binary ?
          foam_header(format, "faceCompactList") + binary_list<int>({0, 4, 8, 12, 16, 20, 24}, 7) +
           binary_list<int>(
             {0, 3, 2, 1, 4, 5, 6, 7, 0, 1, 5, 4, 1, 2, 6, 5, 2, 3, 7, 6, 3, 0, 4, 7}, 24) :
          foam_header(format, "faceList") +
           "6(4(0 3 2 1) 4(4 5 6 7) 4(0 1 5 4) 4(1 2 6 5) 4(2 3 7 6) 4(3 0 4 7))"},
       {"owner",
        foam_header(format, "labelList") +
          (is_binary ? binary_list(std::vector<int>(6), 6) : "6{0}")},
       {"neighbour", foam_header(format, "labelList") + (is_binary ? "0\n" : "0()")},
       {"boundary",
        foam_header(format, "polyBoundaryMesh") +
          "2(floor { type wall; inGroups 1(wall); nFaces 1; startFace 0; } rest { nFaces 5; "
           "startFace 1; })"}};
    return files;
  }
} // namespace

BOOST_AUTO_TEST_SUITE(readers)

BOOST_AUTO_TEST_CASE(vtk_cells_of_all_kinds, *needs("VTK"))
{
  check_cube(Samples::old_polyhedron, Shape::polyhedron);
  check_cube(Samples::new_polyhedron, Shape::polyhedron);
  check_cube(Samples::vtu(Samples::cell("11", "0 1 3 2 4 5 7 6")), Shape::hexahedron);
  MeshFile file = check_cube(Samples::legacy, Shape::wedge);
  BOOST_TEST(file.array("attribute").values == std::vector<double>({1, 2}));
  BOOST_TEST(Mesh<3>(file.take_cells<3>()).boundary_ids() == std::set<BoundaryId>({0, 5}));
  BOOST_TEST(file.notes.empty());
  BOOST_CHECK_EXCEPTION(file.array("PERM"), ExcInput, says("Known: attribute"));
}

BOOST_AUTO_TEST_CASE(written_files_read_back, *needs("VTK"))
{
  const Folder folder;
  for (const Mesh<3> &mesh : random_meshes<3>(4))
    for (const char *name : {"u.vtu", "u.pvtu"})
      {
        const Solution<3> solution = solve(mesh, make_case<3>("linear"), Method::nodal, tight<3>());
        MeshFile file = read_mesh_file(write_vtu(CellOutput<3>(mesh, solution), folder / name));
        const Mesh<3> copy(file.take_cells<3>());
        BOOST_TEST(file.notes.empty());
        BOOST_REQUIRE_EQUAL(copy.n_cells(), mesh.finest().n_cells());
        for (Index c = 0; c < copy.n_cells(); ++c)
          {
            BOOST_TEST(to_string(copy.shape(c)) == to_string(mesh.finest().shape(c)));
            BOOST_TEST(std::abs(file.array("u").values[c] - make_case<3>("linear").exact->value(
                                                              mesh.finest().centroid(c))) < 1e-10);
            BOOST_TEST(copy.centroid(c).distance(mesh.finest().centroid(c)) < 1e-14);
          }
      }
}

BOOST_AUTO_TEST_CASE(broken_vtk_files_are_refused, *needs("VTK"))
{
  check_refusal(Samples::old_polyhedron.substr(0, 300), "truncated");
  check_refusal(Samples::legacy.substr(0, 120), "truncated");
  check_refusal(Samples::vtu(Samples::cell("12"), "1", "1000000000000"), "claims 1e+12 points");
  check_refusal(replace_first_copy(Samples::legacy, "POINTS 8", "POINTS 1000000000000"),
                "claims 1e+12");
  check_refusal(Samples::vtu(Samples::cell("12", "0 1 2 3 4 5 6 8")), "cell 0 uses point 8");
  check_refusal(replace_first_copy(Samples::old_polyhedron, "1 1 0", "1 nan 0"), "Point 2");
  for (const std::string &sample :
       {Samples::old_polyhedron, Samples::new_polyhedron, Samples::legacy})
    check_mutations(sample, 80);
}

BOOST_AUTO_TEST_CASE(damaged_decks_are_read_or_refused)
{
  check_cube(Samples::grdecl, Shape::polyhedron);
  check_cube(Samples::egrid, Shape::hexahedron);
  if (optional_features()["VTK"])
    check_cube(replace_first_copy(Samples::legacy, "cube", "Include wells"), Shape::wedge);
  check_mutations(Samples::grdecl, 1500);
  check_mutations(Samples::egrid, 500);
  check_mutations(Samples::formatted_egrid, 500);
  check_mutations(
    Samples::grdecl +
      "MULTNUM\n1 2 1 2 /\nMULTREGT\n1 2 .5 XZ NNC M /\n/\nNNC\n1 1 1 2 1 2 3 /\n/\nEDIT\n"
      "MULTIPLY\nTRANX 2 /\nPORV .5 1 1 /\n/\nTRANZ\n4*1 /\nEDITNNC\n2 1 1 1 1 2 .1 /\n/\n",
    1500);
}

BOOST_AUTO_TEST_CASE(gmsh_groups_may_overlap, *needs("Gmsh"))
{
  const MeshFile file = check_cube(Samples::gmsh, Shape::hexahedron);
  BOOST_TEST(file.material_names.at(7) == "rock");
  BOOST_TEST(file.boundary_groups.at(2).name == "lids");
  const Mesh<3> mesh(MeshFile(file).take_cells<3>());
  for (Index f = 0; f < mesh.n_faces(); ++f)
    {
      const double z = mesh.face_centroid(f)[2];
      BOOST_TEST(file.boundary_groups.at(1).ids.count(mesh.boundary_id(f)) == (z == 0 ? 1U : 0U));
      BOOST_TEST(file.boundary_groups.at(2).ids.count(mesh.boundary_id(f)) ==
                 (z == 0 || z == 1 ? 1U : 0U));
    }
  check_refusal(replace_first_copy(Samples::gmsh, "$Nodes\n8", "$Nodes\n1000000000000"),
                "claims 1e+12");
  check_refusal(Samples::gmsh.substr(0, 200), "truncated");
  check_mutations(Samples::gmsh, 40);
}

BOOST_AUTO_TEST_CASE(opening_a_gmsh_file_runs_nothing, *needs("Gmsh"))
{
  const Folder      folder;
  const std::string script = R"(Printf("ran") > ")" + folder / "marker" + "\";\n";
  BOOST_CHECK_THROW(read_mesh_file(folder.write("script.msh", script)), ExcInput);
  is_refused(
    folder.write("disguised.msh", "// $MeshFormat\n" + script + "/*\n" + Samples::gmsh + "*/\n"));
  folder.write("cube.msh.opt", script);
  BOOST_TEST(read_cells<3>(folder.write("cube.msh", Samples::gmsh)).n_cells() == 1U);
  BOOST_TEST(!std::filesystem::exists(folder / "marker"));
}

BOOST_AUTO_TEST_CASE(openfoam_in_text_and_binary)
{
  for (const bool is_binary : {false, true})
    {
      const Folder folder;
      std::filesystem::create_directories(folder / "constant/polyMesh");
      const auto files = foam_cube(is_binary);
      for (const auto &[name, content] : files)
        folder.write("constant/polyMesh/" + name, content);
      MeshFile file = read_mesh_file(folder.path);
      BOOST_TEST(file.boundary_groups.at(1).name == "rest");
      BOOST_CHECK_CLOSE_FRACTION(Mesh<3>(file.take_cells<3>()).volume(), 1.000000001, 1e-14);

      std::mt19937 generator(1);
      unsigned int n_refused = 0;
      for (const auto &[name, content] : files)
        {
          for (unsigned int i = 0; i < 100; ++i)
            {
              folder.write("constant/polyMesh/" + name, mutated(content, generator));
              n_refused += is_refused(folder.path);
            }
          folder.write("constant/polyMesh/" + name, content);
        }
      BOOST_TEST(n_refused > 100U);
    }
}

BOOST_AUTO_TEST_CASE(fvca6_and_the_formats_of_deal_ii)
{
  check_cube(Samples::fvca6, Shape::hexahedron);
  BOOST_TEST(check_cube(Samples::ucd, Shape::hexahedron).cells.material_ids[0] == 3U);
  check_refusal(replace_first_copy(Samples::fvca6, "4 3 4 8 7", "4 3 4 9 7"),
                "line 23: the vertex 9");
  check_refusal(replace_first_copy(Samples::fvca6, "Vertices 8", "Vertices 1000000000000"),
                "claims 1e+12");
  check_refusal("", "empty");
  check_refusal("hello", "no known mesh format");
  check_mutations(Samples::fvca6, 300);
  check_mutations(Samples::ucd, 40);
}

BOOST_AUTO_TEST_SUITE_END()
