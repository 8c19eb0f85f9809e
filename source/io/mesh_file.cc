#include <mfdeal/base/exceptions.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <filesystem>
#include <regex>

#include "deck/deck_file.h"
#include "raw_mesh.h"
#include "text.h"

namespace MFD
{
  using namespace internal;
  namespace fs = std::filesystem;

  namespace
  {
    /// The polyMesh folder that @p path names or leads to, or empty.
    std::string
    find_polymesh(const fs::path &path)
    {
      std::error_code ignored;
      const fs::path  base = path.extension() == ".foam" && fs::is_regular_file(path, ignored) ?
                               fs::absolute(path).parent_path() :
                               path;
      for (const fs::path &folder : {base, base / "polyMesh", base / "constant" / "polyMesh"})
        if (fs::exists(folder / "faces", ignored) || fs::exists(folder / "faces.gz", ignored))
          return folder;
      AssertThrow(
        !fs::is_directory(base, ignored),
        ExcInput(path.string(), ": this folder holds no OpenFOAM mesh (constant/polyMesh/faces)."));
      return "";
    }

    std::string
    detect_format(const std::string &path)
    {
      const std::string start = read_content(path, 4096).substr(0, 4096);
      AssertThrow(!trimmed(start).empty(), ExcInput(path, ": the file is empty."));
      using Signatures             = std::vector<std::pair<const char *, const char *>>;
      const Signatures distinct    = {{"vtk-xml", "<VTKFile"},
                                      {"vtk-legacy", "# vtk DataFile"},
                                      {"gmsh", R"(^\W*\$(MeshFormat|Comments|NOD)\b)"},
                                      {"fvca6", "Number of control volume"},
                                      {"abaqus", R"((^|\n)\*(Heading|Node|Part)\b)"},
                                      {"unv", R"(^\s*-1\s+(2411|164|151|2420)\b)"},
                                      {"dbmesh", R"(^\s*MeshVersionFormatted)"},
                                      {"xda", R"(^\s*(DEAL|LIBM))"}};
      const Signatures vague       = {{"tecplot", R"(\bVARIABLES\s*=)"},
                                      {"ucd", R"((^|\n) *(\d+ +){4}\d+\s*\n *\d+ +[-+.\d])"},
                                      {"assimp", R"(^(ply|OFF)\s|(^|\n)v +[-\d])"}};
      const auto       first_match = [&](const Signatures &signatures) -> std::string {
        for (const auto &[format, pattern] : signatures)
          if (std::regex_search(start, std::regex(pattern, std::regex::icase)))
            return format;
        return "";
      };
      // A deck has no fixed start, but its numbers could pass for the vague formats.
      std::string format = first_match(distinct);
      if (format.empty())
        format = deck_format(path, start);
      if (format.empty())
        format = first_match(vague);
      if (!format.empty())
        return format;
      throw ExcInput(path,
                     ": no known mesh format starts with ",
                     excerpt(trimmed(start)),
                     ". Known: VTU, PVTU, VTK, Gmsh, OpenFOAM, FVCA6, GRDECL, EGRID and those of "
                     "deal.II's GridIn.");
    }

    std::string
    list_names(const std::map<std::string, CellArray> &arrays)
    {
      std::vector<std::string> names(arrays.size());
      std::transform(
        arrays.begin(), arrays.end(), names.begin(), [](const auto &entry) { return entry.first; });
      return names.empty() ? "none" : join(names);
    }

    /// Takes the ids of a VTK file from the array @p wanted, or else from one that is meant for
    /// that.
    void
    assign_ids(RawMesh &raw, const std::string &wanted)
    {
      const std::array customary = {"attribute",
                                    "cellentityids",
                                    "gmsh:physical",
                                    "materialid",
                                    "materialids",
                                    "material_id",
                                    "material",
                                    "boundary_id",
                                    "boundaryid",
                                    "region",
                                    "regionid",
                                    "tag"};
      std::string      name      = wanted;
      for (const std::string candidate : customary)
        for (const auto &[known, array] : raw.arrays)
          if (name.empty() && boost::to_lower_copy(known) == candidate)
            name = known;

      const auto found = raw.arrays.find(name);
      if (found == raw.arrays.end() || found->second.values.size() != raw.cells.n_cells())
        {
          AssertThrow(wanted.empty(),
                      ExcInput("the mesh has no cell array '",
                               wanted,
                               "' with one component. Known: ",
                               list_names(raw.arrays),
                               "."));
          if (std::adjacent_find(raw.dimensions.begin(),
                                 raw.dimensions.end(),
                                 std::not_equal_to<>()) != raw.dimensions.end())
            raw.notes.emplace_back("No array of ids was recognized, so surface cells get the "
                                   "boundary id 1; --id-array names one.");
          const auto highest = std::max_element(raw.dimensions.begin(), raw.dimensions.end());
          for (Index c = 0; c < raw.cells.n_cells(); ++c)
            raw.cells.material_ids[c] = raw.dimensions[c] < *highest ? 1 : 0;
          return;
        }
      for (Index c = 0; c < raw.cells.n_cells(); ++c)
        {
          const double id           = found->second.values[c];
          raw.cells.material_ids[c] = id >= 0 && id < 2e9 ? MaterialId(id) : 0;
        }
    }

    RawMesh
    read_format(const std::string &path, const std::string &format, const std::string &id_array)
    {
      if (format == "openfoam")
        return read_openfoam(path);
      if (format == "fvca6")
        return read_fvca6(path);
      if (format == "gmsh")
        return read_gmsh(path);
      if (format != "vtk-xml" && format != "vtk-legacy")
        return read_with_deal_ii(path, format);
      RawMesh raw = format == "vtk-xml" ? read_vtk_xml(path) : read_vtk_legacy(path);
      assign_ids(raw, id_array);
      return raw;
    }

    /// Drops the third coordinate, which must be the same everywhere.
    CellList<2>
    flatten(CellList<3> &&cells)
    {
      CellList<2> flat{{},
                       std::move(cells.shapes),
                       std::move(cells.connectivity),
                       std::move(cells.material_ids),
                       std::move(cells.tagged_faces),
                       std::move(cells.tags),
                       cells.default_boundary_id,
                       {},
                       {}};
      for (const Point<3> &p : cells.vertices)
        flat.vertices.emplace_back(p[0], p[1]);
      check_arrays(flat);
      const Point<3> &first  = cells.vertices[flat.connectivity.entries[0]];
      double          extent = 0;
      for (const Index v : flat.connectivity.entries)
        extent = std::max(extent, first.distance(cells.vertices[v]));
      for (const Index v : flat.connectivity.entries)
        AssertThrow(std::abs(cells.vertices[v][2] - first[2]) <= 1e-7 * extent,
                    ExcInput("the file has only surface cells, and point ",
                             v,
                             " leaves the plane z = ",
                             first[2],
                             ". A 2D mesh must be parallel to the x-y plane."));
      return flat;
    }

    /// Runs @p work, and puts @p path in front of what it finds wrong.
    template <typename Work>
    auto
    naming(const std::string &path, const Work &work)
    {
      try
        {
          return work();
        }
      catch (const ExcInput &error)
        {
          throw ExcInput(
            std::string_view(error.what()).substr(0, path.size()) == path ? "" : path + ": ",
            error.what());
        }
    }
  } // namespace

  MeshFile
  read_mesh_file(const std::string &path, const std::string &id_array)
  {
    const std::string folder = find_polymesh(path);
    const std::string format = folder.empty() ? detect_format(path) : "openfoam";
    MeshFile          file   = naming(path, [&] {
      if (format == "grdecl" || format == "egrid")
        return read_deck(path, format);
      return sort_by_dimension(read_format(folder.empty() ? path : folder, format, id_array));
    });
    file.path                = path;
    file.format              = format;
    return file;
  }

  template <int dim>
  CellList<dim>
  MeshFile::take_cells(const Contacts contacts)
  {
    return naming(path, [&] {
      AssertThrow(dimension == dim,
                  ExcInput("the mesh has ", dimension, " dimensions, not ", dim, "."));
      AssertThrow(reservoir ? input_rows.empty() : cells.n_cells() > 0,
                  ExcInput("its cells have been taken already."));
      CellList<dim> result;
      if constexpr (dim == 2)
        result = flatten(std::exchange(cells, {}));
      else
        result = reservoir ? take_deck_cells(*this, contacts) : std::exchange(cells, {});
      if (!reservoir)
        {
          n_input_rows               = result.n_cells();
          const bool knows_neighbors = lists_faces_only && contacts == Contacts::join;
          for (const std::string &note :
               repair(result, knows_neighbors ? Contacts::keep_apart : contacts, input_rows))
            notes.push_back(note);
        }
      if (lists_faces_only)
        recognize_shapes(result);
      for (auto &entry : arrays)
        keep_rows_of_cells(entry.second);
      return result;
    });
  }

  void
  MeshFile::keep_rows_of_cells(CellArray &table) const
  {
    const std::size_t width = table.n_components;
    if (table.values.size() != width * n_input_rows || input_rows.size() == n_input_rows)
      return;
    std::vector<double> kept;
    kept.reserve(width * input_rows.size());
    for (const Index row : input_rows)
      kept.insert(kept.end(), &table.values[width * row], &table.values[width * row] + width);
    table.values = std::move(kept);
  }

  const CellArray &
  MeshFile::array(const std::string &name) const
  {
    const auto found = arrays.find(name);
    if (found != arrays.end())
      return found->second;
    throw ExcInput(
      path, ": the mesh has no cell array '", name, "'. Known: ", list_names(arrays), ".");
  }

  std::map<std::string, bool>
  optional_features()
  {
    std::map<std::string, bool> features = {{"VTK", false}, {"Gmsh", false}, {"Voro++", false}};
#ifdef MFDEAL_WITH_VTK
    features["VTK"] = true;
#endif
#ifdef MFDEAL_WITH_GMSH
    features["Gmsh"] = true;
#endif
#ifdef MFDEAL_WITH_VORO
    features["Voro++"] = true;
#endif
    return features;
  }

  template CellList<2> MeshFile::take_cells(Contacts);
  template CellList<3> MeshFile::take_cells(Contacts);
} // namespace MFD
