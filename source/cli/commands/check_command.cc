#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/quality.h>

#include "cli/console.h"
#include "cli/reports/cell_files.h"
#include "cli/reports/reservoir_report.h"
#include "commands.h"
#include "grid/traversal.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// A regularity measure: its key, and the sign that makes worse values smaller.
    struct Measure
    {
      const char *name;
      double CellQuality::*value;
      double               sign;
    };
    constexpr std::array<Measure, 3> measures = {{{"simplex_shape", &CellQuality::simplex_shape, 1},
                                                  {"star_radius", &CellQuality::star_radius, 1},
                                                  {"warp", &CellQuality::warp, -1}}};

    /// "key: value, ..." for the entries of @p object, as show(value) gives them.
    template <typename Show>
    std::string
    listing(const Json &object, const Show &show)
    {
      std::vector<std::string> parts;
      for (const auto &[key, value] : object.items())
        parts.push_back(concatenate(key, ": ", show(value)));
      return parts.empty() ? "none" : join(parts);
    }

    Json
    count_with_name(const char *key, const Index count, const std::string &name)
    {
      return name.empty() ? Json{{key, count}} : Json{{key, count}, {"name", name}};
    }

    /// The pairs of cells that share a face with an area.
    template <int dim>
    std::size_t
    count_connections(const Mesh<dim> &mesh)
    {
      std::vector<std::pair<Index, Index>> pairs;
      for_each_neighbor_pair(
        mesh, [&](const Index a, const Index b) { pairs.emplace_back(std::minmax(a, b)); });
      sort_unique(pairs);
      return pairs.size();
    }

    template <int dim>
    void
    describe_contents(const Domain<dim> &domain, Json &report)
    {
      const Mesh<dim>             &mesh = domain.mesh();
      const MeshFile              &file = domain.source.file;
      std::map<std::string, Index> shapes;
      std::map<MaterialId, Index>  materials;
      std::map<BoundaryId, Index>  boundary_faces;
      for (const auto &cell : mesh.active_cell_iterators())
        {
          ++shapes[to_string(mesh.shape(cell.index()))];
          ++materials[cell.material_id()];
        }
      for_each_boundary_face(mesh, [&](const Index f) { ++boundary_faces[mesh.boundary_id(f)]; });
      std::vector<GlobalIndex> pieces = find_pieces(mesh);
      sort_unique(pieces);
      const auto [low, high] = mesh.bounding_box();

      report.update({{"mesh", domain.source.name()},
                     {"file_format", file.format},
                     {"dimension", dim},
                     {"cells", mesh.n_cells()},
                     {"volume", mesh.volume()},
                     {"faces", mesh.n_faces()},
                     {"vertices", mesh.n_vertices()},
                     {"lower_dimensional_cells", file.n_lower_dimensional_cells},
                     {"cell_types", shapes},
                     {"pieces", pieces.size()},
                     {"bounding_box",
                      {std::vector<double>(&low[0], &low[0] + dim),
                       std::vector<double>(&high[0], &high[0] + dim)}},
                     {"dropped_cells", file.n_input_rows - file.input_rows.size()},
                     {"connections", count_connections(mesh)},
                     {"arrays", Json::object()},
                     {"notes", file.notes}});
      for (const auto &[name, array] : file.arrays)
        report["arrays"][name] = array.n_components;
      for (const auto &[id, count] : materials)
        report["materials"][std::to_string(id)] = count_with_name(
          "cells", count, file.material_names.count(id) > 0 ? file.material_names.at(id) : "");
      for (const auto &[number, group] : domain.boundary_groups())
        {
          Index count = 0;
          for (const BoundaryId id : group.ids)
            count += boundary_faces[id];
          report["boundaries"][std::to_string(number)] =
            count_with_name("faces", count, group.name);
        }

      const auto named = [](const Json &entry) {
        return concatenate(entry.front(),
                           entry.contains("name") ? " (" + entry["name"].get<std::string>() + ")" :
                                                    "");
      };
      const auto plain = [](const Json &value) { return value.dump(); };
      print("mesh",
            domain.source.name(),
            ", ",
            file.format.empty() ? "generated" : file.format,
            ", ",
            dim,
            "D");
      print("counts",
            mesh.n_cells(),
            " cells, ",
            mesh.n_faces(),
            " faces, ",
            mesh.n_vertices(),
            " vertices, ",
            pieces.size(),
            pieces.size() == 1 ? " piece" : " pieces");
      if (file.n_lower_dimensional_cells > 0)
        print("besides", file.n_lower_dimensional_cells, " cells of lower dimension");
      report_reservoir(file, report);
      print("volume", rounded(mesh.volume(), 8), ", from (", low, ") to (", high, ")");
      print("cell types", listing(report["cell_types"], plain));
      print("material cells", listing(report["materials"], named));
      print("boundary faces", listing(report["boundaries"], named));
      print("array components", listing(report["arrays"], plain));
    }

    template <int dim>
    void
    describe_quality(const Mesh<dim> &mesh, const std::vector<CellQuality> &qualities, Json &report)
    {
      const FaceModes<dim> modes(mesh);
      std::array<Index, 4> n_faces_with{};
      for (Index f = 0; f < mesh.n_faces(); ++f)
        ++n_faces_with[modes.n_modes(f)];
      report["warped_faces"]       = n_faces_with[2] + n_faces_with[3];
      report["faces_without_area"] = n_faces_with[0];
      report["not_star_shaped"] =
        std::count_if(qualities.begin(), qualities.end(), [](const CellQuality &cell) {
          return cell.star_radius <= 0;
        });
      print("faces",
            report["warped_faces"],
            " warped, ",
            report["faces_without_area"],
            " without area");
      print("not star-shaped", report["not_star_shaped"], " cells, about their centroids");

      std::vector<Index> order(mesh.n_cells());
      std::iota(order.begin(), order.end(), 0);
      const Index n_named = std::min(mesh.n_cells(), 3U);
      for (const Measure &measure : measures)
        {
          const auto key = [&](const Index c) {
            return std::pair(measure.sign * qualities[c].*measure.value, c);
          };
          std::partial_sort(order.begin(),
                            order.begin() + n_named,
                            order.end(),
                            [&](const Index a, const Index b) { return key(a) < key(b); });
          std::vector<std::string> parts;
          for (const Index c : ArrayView<const Index>(order.data(), n_named))
            {
              report["worst"][measure.name].push_back(
                {{"cell", c}, {"value", qualities[c].*measure.value}});
              parts.push_back(concatenate(rounded(qualities[c].*measure.value), " (cell ", c, ")"));
            }
          print(measure.name, "worst ", join(parts));
        }
    }

    template <int dim>
    void
    check_and_report(MeshSource source, const Options &options)
    {
      const Domain<dim>        domain(std::move(source), options, uses_data_out(options));
      std::vector<CellQuality> qualities(domain.mesh().n_cells());
      for (Index c = 0; c < qualities.size(); ++c)
        qualities[c] = cell_quality(domain.mesh(), c);
      Json report = new_report("check");
      describe_contents(domain, report);
      describe_quality(domain.mesh(), qualities, report);

      OutputFiles files;
      if (options.has("output"))
        {
          CellOutput<dim>                output(domain.mesh());
          const std::vector<GlobalIndex> pieces = find_pieces(domain.mesh());
          output.add("piece", [&](const Index c) { return double(pieces[c]); });
          for (const Measure &measure : measures)
            output.add(measure.name, [&](const Index c) { return qualities[c].*measure.value; });
          add_file_data(domain, output);
          write_cell_files(options, output, files);
        }
      finish(options, report, files);
      if (options.has("output"))
        print("wrote", cell_file_names(options).back());
    }
  } // namespace

  void
  run_check(const Options &options)
  {
    AssertThrow(!is_parallel(), ExcInput("mfdeal check runs on one rank."));
    MeshSource source =
      load_single_source(options, check_outputs(options, cell_file_names(options)), false);
    (source.file.dimension == 2 ? check_and_report<2> : check_and_report<3>)(std::move(source),
                                                                             options);
  }
} // namespace MFD::CLI
