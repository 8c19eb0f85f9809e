#include <mfdeal/base/exceptions.h>

#include "formats.h"
#include "io/deck/deck_file.h"
#include "io/text.h"
#include "own_output.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The plane of the cells of a 2D mesh, unless it is parallel to x and y. Throws if there is
    /// none.
    std::optional<Section>
    find_section(const CellList<3> &cells)
    {
      const std::vector<Index> &used = cells.connectivity.entries;
      if (used.empty() || *std::max_element(used.begin(), used.end()) >= cells.vertices.size())
        return {}; // check_arrays() will tell
      const auto way = [&](const Index v) { return cells.vertices[v] - cells.vertices[used[0]]; };
      const auto farthest = [&](const auto &distance) {
        return *std::max_element(used.begin(), used.end(), [&](const Index a, const Index b) {
          return distance(way(a)) < distance(way(b));
        });
      };
      const Tensor<1, 3> longest = way(farthest([](const auto &x) { return x.norm_square(); }));
      // Coordinates along an axis are exact, and turned ones are often rounded to six or seven
      // digits.
      constexpr double on_axis = 1e-7, if_turned = 1e-5;
      const auto       is_level = [&](const Tensor<1, 3> &normal, const double tolerance) {
        return !(std::abs(normal * way(farthest([&](const auto &x) {
                            return std::abs(normal * x);
                          }))) > tolerance * longest.norm());
      };
      const std::array<Tensor<1, 3>, 3> axes = {
        Point<3>(1, 0, 0), Point<3>(0, 1, 0), Point<3>(0, 0, 1)};
      if (is_level(axes[2], on_axis))
        return {};
      const auto across = [&](const Tensor<1, 3> &x) {
        return dealii::cross_product_3d(longest, x);
      };
      Tensor<1, 3> normal =
        is_level(axes[1], on_axis) ?
          axes[1] :
        is_level(axes[0], on_axis) ?
          axes[0] :
          across(way(farthest([&](const auto &x) { return across(x).norm_square(); })));
      normal /= normal.norm();
      AssertThrow(is_level(normal, if_turned),
                  ExcInput("the file has only surface cells, and they do not lie in one plane. "
                           "Curved surfaces are not supported."));
      Tensor<1, 3> level = dealii::cross_product_3d(axes[2], normal);
      // It points along x, or along y if it has no part along x.
      level /= (level[0] + 1e-6 * level[1] > 0 ? 1 : -1) * level.norm();
      const Tensor<1, 3> rising = dealii::cross_product_3d(normal, level);
      return Section{Point<3>(normal * cells.vertices[used[0]] * normal),
                     {level, rising[2] > 0 ? rising : -rising}};
    }

    /// The cells in the coordinates of their plane.
    CellList<2>
    flatten(CellList<3> &&cells, const std::optional<Section> &section)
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
        flat.vertices.emplace_back(section ? section->project(p) : Point<2>(p[0], p[1]));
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
    std::vector<std::string> notes;
    const std::string        folder   = find_polymesh(path, notes);
    const std::string        openfoam = "openfoam";
    const Format &format = folder.empty() ? detect_format(path) : format_called(openfoam);
    MeshFile      file   = naming(path, [&] {
      if (format.read == nullptr)
        return read_deck(path, format.name);
      RawMesh raw = format.read(folder.empty() ? path : folder);
      if (format.has_id_array && !(raw.is_own_output && id_array.empty()))
        assign_ids(raw, id_array);
      MeshFile sorted = sort_by_dimension(std::move(raw));
      if (sorted.dimension == 2 && !sorted.section)
        sorted.section = find_section(sorted.cells);
      return sorted;
    });
    file.path            = path;
    file.format          = format.name;
    file.notes.insert(file.notes.end(), notes.begin(), notes.end());
    if (const auto &plane = file.section)
      file.notes.push_back(
        concatenate("The mesh is a plane section, with the axes (",
                    plane->axes[0] + Tensor<1, 3>(),
                    ") and (",
                    plane->axes[1] + Tensor<1, 3>(),
                    "). Points with two coordinates, and the output, refer to these; formulas, and "
                    "K with 3, 6 or 9 components, refer to x, y and z."));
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
        result = flatten(std::exchange(cells, {}), section);
      else
        result = reservoir ? take_deck_cells(*this, contacts) : std::exchange(cells, {});
      if (is_own_output && contacts != Contacts::join_all)
        {
          input_rows.resize(n_input_rows = result.n_cells());
          std::iota(input_rows.begin(), input_rows.end(), 0);
          restore_input_rows(*this, result.n_cells());
        }
      else if (!reservoir)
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

  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  diffusion_by_group(const MeshFile                                      &file,
                     const std::map<MaterialId, SymmetricTensor<2, dim>> &values)
  {
    AssertThrow(
      !file.input_rows.empty() && file.cell_groups.size() > 0,
      ExcInput(file.path,
               ": this needs a file with groups that overlap, whose cells have been taken."));
    const auto name_of = [&](const MaterialId id) {
      return file.material_names.count(id) > 0 ? file.material_names.at(id) : std::to_string(id);
    };
    std::vector<SymmetricTensor<2, dim>> tensors(file.input_rows.size());
    for (Index c = 0; c < tensors.size(); ++c)
      {
        std::optional<MaterialId> given;
        for (const MaterialId id : file.cell_groups[file.input_rows[c]])
          if (values.count(id) > 0)
            {
              AssertThrow(!given || values.at(*given) == values.at(id),
                          ExcInput(file.path,
                                   ": cell ",
                                   c,
                                   " lies in both of the groups ",
                                   name_of(*given),
                                   " and ",
                                   name_of(id),
                                   ", which have different values of K."));
              given = id;
            }
        AssertThrow(given,
                    ExcInput(file.path,
                             ": K has no value for material ",
                             name_of(*(file.cell_groups[file.input_rows[c]].end() - 1)),
                             ", or for another group of cell ",
                             c,
                             "."));
        tensors[c] = values.at(*given);
      }
    return tensors;
  }

  template std::vector<SymmetricTensor<2, 2>>
  diffusion_by_group(const MeshFile &, const std::map<MaterialId, SymmetricTensor<2, 2>> &);
  template std::vector<SymmetricTensor<2, 3>>
  diffusion_by_group(const MeshFile &, const std::map<MaterialId, SymmetricTensor<2, 3>> &);

  std::map<std::string, bool>
  optional_features()
  {
    std::map<std::string, bool> features = {{"VTK", false},
                                            {"Gmsh", false},
                                            {"Voro++", false},
                                            {"HDF5", false},
                                            {"netCDF", has_netcdf()}};
#ifdef DEAL_II_WITH_HDF5
    features["HDF5"] = true;
#endif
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
