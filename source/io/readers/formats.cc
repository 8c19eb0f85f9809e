#include "formats.h"

#include <regex>

#include "io/deck/deck_file.h"
#include "io/text.h"

namespace MFD::internal
{
  // Each is in a file of its own.
  using Reader = RawMesh(const std::string &);
  Reader read_abaqus, read_exodus, read_fvca6, read_gmsh, read_medit, read_obj, read_off,
    read_openfoam, read_ply, read_unv, read_vtk_legacy, read_vtk_xml, read_xdmf;

  namespace
  {
    /// The first that fits counts. Decks have no fixed start, and their numbers could pass for the
    /// formats after them.
    const std::vector<Format> &
    format_table()
    {
      static const char *const by_array =
        "The cell array of `--id-array`, or one with a customary name such as `attribute`, "
        "`MaterialID` or `CellEntityIds`";
      // clang-format off
      static const std::vector<Format> table = {
        {"vtk-xml", "<VTKFile", read_vtk_xml, true,
         {"VTK XML", "`.vtu`, `.vtp`, `.vti`, `.vtr`, `.vts`, their parallel forms and `.vtm`, in all encodings; both layouts of "
          "polyhedra, and strips. Ghost and hidden cells are dropped, also GEOS's. Named tensor components are put in order. "
          "Needs VTK.", by_array}},
        {"vtk-legacy", "# vtk DataFile", read_vtk_legacy, true,
         {"legacy VTK", "Text and binary, any data set. Needs VTK.", "As for VTK XML"}},
        {"xdmf", R"(<Xdmf\b)", read_xdmf, true,
         {"XDMF", "The first unstructured grid, or a spatial collection of them, also with the tags of DOLFINx and in a series of meshio; data in the XML or, if deal.II has it, in HDF5",
          "As for VTK XML"}},
        {"exodus", "^(CDF[\x01\x02\x05]|\x89HDF)", read_exodus, false,
         {"Exodus II", "Standard cells, and the element variables of the last time. Needs the netCDF library at run time.",
          "Blocks and side sets, with names"}},
        {"gmsh", R"(^\W*\$(MeshFormat|Comments|NOD)\b)", read_gmsh, false,
         {"Gmsh", "Versions 1, 2.2 and 4.1, text and binary, also partitioned. Needs Gmsh.",
          "Physical groups, with names. Without any groups, the entities."}},
        {"openfoam", nullptr, read_openfoam, false,
         {"OpenFOAM", "A case, a time folder, a `polyMesh` folder or a `.foam` file; text, gzipped or binary. A mesh in a later "
          "time folder gets a warning.", "Patches from 0, with names. `empty` and `wedge` ones are closed, and `cyclic` ones "
          "joined by `solve`, unless they are given a condition."}},
        {"fvca6", "Number of control volume|Nombre de volumes", read_fvca6, false,
         {"FVCA6", "The format of the 3D benchmark, with English or French headings", "Materials"}},
        {"abaqus", R"((^|\n) *\*(Heading|Node|Part|Include)\b)", read_abaqus, false,
         {"Abaqus", "Solid, plane and shell elements, with parts, instances and `*Include`. Generated nodes and elements are "
          "refused.", "The sections' materials, or 0; element sets and surfaces by name"}},
        {"unv", R"(^\s*-1\s+(2411|164|151|2420|2400)\b)", read_unv, false,
         {"UNV", "The data sets 2411 and 2412, and groups", "Groups, with names"}},
        {"dbmesh", R"(^\s*MeshVersionFormatted\s+0[\s\S]*# END)", [](const std::string &path) { return read_with_deal_ii(path, "dbmesh"); }, false,
         {"DB mesh", "What deal.II's `GridIn` reads", "As in `GridIn`"}},
        {"medit", R"((^|\n)\s*MeshVersionFormatted)", read_medit, false,
         {"Medit", "Text, in 2D and 3D", "The references"}},
        {"ply", R"(^ply\s)", read_ply, false,
         {"PLY", "Polygons, in text and binary; the faces' properties are cell arrays", "None"}},
        {"off", R"(^(#.*\s+)*[CN]{0,2}OFF\s)", read_off, false,
         {"OFF", "Polygons", "None"}},
        {"xda", R"(^\s*(DEAL|LIBM))", [](const std::string &path) { return read_with_deal_ii(path, "xda"); }, false,
         {"XDA", "What deal.II's `GridIn` reads", "As in `GridIn`"}},
        {"grdecl", nullptr, nullptr, false,
         {"GRDECL", "[Corner-point models](reservoirs.md), also as a whole `.DATA` deck", "The logical sides"}},
        {"egrid", nullptr, nullptr, false,
         {"EGRID", "The same from a simulator, binary or formatted, with its `.INIT` or `.FINIT`", "The logical sides"}},
        {"tecplot", R"(\bVARIABLES\s*=)", [](const std::string &path) { return read_with_deal_ii(path, "tecplot"); }, false,
         {"Tecplot", "What deal.II's `GridIn` reads", "As in `GridIn`"}},
        {"ucd", R"(^\s*(#.*\s+)*(\d+[ \t]+){4}\d+\s*\n\s*\d+[ \t]+[-+.\d])", [](const std::string &path) { return read_with_deal_ii(path, "ucd"); }, false,
         {"UCD", "What deal.II's `GridIn` reads", "As in `GridIn`"}},
        {"obj", R"((^|\n)v[ \t]+[-+.\d])", read_obj, false,
         {"OBJ", "Polygons", "None"}}};
      // clang-format on
      return table;
    }
  } // namespace

  const Format &
  detect_format(const std::string &path)
  {
    const std::string start = read_content(path, 4096).substr(0, 4096);
    AssertThrow(!trimmed(start).empty(), ExcInput(path, ": the file is empty."));
    std::vector<std::string>   titles;
    std::optional<std::string> deck;
    for (const Format &format : format_table())
      {
        if (format.read == nullptr && !deck)
          deck = deck_format(path, start);
        if (format.read == nullptr ?
              deck == format.name :
              format.signature != nullptr &&
                std::regex_search(start, std::regex(format.signature, std::regex::icase)))
          return format;
        titles.push_back(format.description.title);
      }
    throw ExcInput(path,
                   ": the format is unknown: no known mesh format starts with ",
                   excerpt(trimmed(start)),
                   ". Known: ",
                   join(titles),
                   ".");
  }

  const Format &
  format_called(const std::string &name)
  {
    return *std::find_if(format_table().begin(), format_table().end(), [&](const Format &format) {
      return format.name == name;
    });
  }
} // namespace MFD::internal

std::vector<MFD::MeshFormat>
MFD::mesh_formats()
{
  const std::vector<internal::Format> &table = internal::format_table();
  std::vector<MeshFormat>              descriptions(table.size());
  std::transform(
    table.begin(), table.end(), descriptions.begin(), std::mem_fn(&internal::Format::description));
  return descriptions;
}
