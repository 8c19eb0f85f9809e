#include <mfdeal/base/exceptions.h>

#include "io/text.h"
#include "raw_mesh.h"

#ifdef MFDEAL_WITH_GMSH
#  include <gmsh.h>

#  include <filesystem>
#  include <fstream>
#  include <iomanip>
#  include <sstream>
#  include <unordered_map>

#  include "io/scanner.h"

namespace MFD::internal
{
  namespace
  {
    /**
     * A copy of a mesh in a new folder of its own. Gmsh runs a file as a script unless it starts
     * like a mesh, and runs NAME.opt if that lies beside it; this copy allows neither.
     */
    class SafeCopy
    {
    public:
      explicit SafeCopy(const std::string &original)
      {
        bytes                   = read_content(original);
        const std::size_t start = std::min(bytes.find("$MeshFormat"), bytes.find("$NOD"));
        AssertThrow(start != std::string::npos, ExcInput("the file has no $MeshFormat section."));
        AssertThrow(bytes.find("$EndElements") != std::string::npos ||
                      bytes.find("$ENDELM") != std::string::npos,
                    ExcInput("the file is truncated: $EndElements is missing."));
        check_counts();

        folder = std::filesystem::temp_directory_path() / "mfdeal-XXXXXX";
        AssertThrow(mkdtemp(folder.data()) != nullptr,
                    ExcFailure("Cannot make a temporary folder like ", folder, "."));
        std::ofstream(path(), std::ios::binary) << std::string_view(bytes).substr(start);
      }

      SafeCopy(const SafeCopy &) = delete;

      ~SafeCopy()
      {
        std::error_code ignored;
        std::filesystem::remove_all(folder, ignored);
      }

      std::string
      path() const
      {
        return folder + "/mesh.msh";
      }

      std::string bytes;

    private:
      void
      check_counts() const
      {
        // In text, the count is the first number of a section in version 2, and the second in
        // version 4.
        for (const std::string section : {"\n$Nodes", "\n$Elements"})
          if (const std::size_t place = bytes.find(section); place != std::string::npos)
            {
              const std::size_t  start = bytes.find('\n', place + 1) + 1;
              std::istringstream line(
                bytes.substr(start, std::min<std::size_t>(bytes.find('\n', start) - start, 80)));
              double first = 0, second = 0;
              line >> first >> second;
              AssertThrow(std::max(first, second) <= double(bytes.size()),
                          ExcInput("the section ",
                                   section.substr(1),
                                   " claims ",
                                   std::max(first, second),
                                   " entries, which the file cannot hold."));
            }
      }

      std::string folder;
    };

    /// One element in one of its groups, or in the group 0 if it has none.
    struct Element
    {
      std::size_t        tag;
      unsigned int       dimension;
      std::vector<Index> corners;
      int                group, entity;
    };

    /// Turns the model that Gmsh has opened into a RawMesh.
    class GmshModel
    {
    public:
      RawMesh
      read(const std::string &bytes)
      {
        read_nodes();
        gmsh::vectorpair all_groups;
        gmsh::model::getPhysicalGroups(all_groups);
        for (const auto &[dimension, group] : all_groups)
          {
            std::string name;
            gmsh::model::getPhysicalName(dimension, group, name);
            if (!name.empty())
              raw.names[{dimension, group}] = name;
          }
        add_repeated_names(bytes);
        Scanner      file(bytes);
        const double version = file.seek("$MeshFormat") ? file.number() : 1;
        if (version < 3)
          scan_elements(file, version);
        else
          collect_entities();
        std::stable_sort(elements.begin(), elements.end(), [](const Element &a, const Element &b) {
          return a.tag < b.tag;
        });

        // A file without physical groups is labelled by its entities.
        const bool has_groups =
          std::any_of(elements.begin(), elements.end(), [](const Element &element) {
            return element.group != 0;
          });
        const int highest = gmsh::model::getDimension();
        for (const Element &element : elements)
          if (!has_groups || element.group != 0 || int(element.dimension) == highest)
            raw.add_element(element.dimension,
                            element.corners,
                            std::abs(has_groups ? element.group : element.entity));
        return std::move(raw);
      }

    private:
      /// Gmsh gives a name to one group of each dimension only, though a file may repeat it.
      void
      add_repeated_names(const std::string &bytes)
      {
        const std::size_t start = bytes.find("$PhysicalNames");
        if (start == std::string::npos)
          return;
        std::istringstream section(bytes.substr(start, bytes.find("$End", start) - start));
        for (std::string line; std::getline(section, line);)
          {
            std::istringstream fields(line);
            std::string        name;
            if (int dimension = 0, group = 0;
                fields >> dimension >> group >> std::quoted(name) && !name.empty())
              raw.names.try_emplace({dimension, group}, name);
          }
      }

      struct Type
      {
        int dimension = 0, n_nodes = 0, n_corners = 0;
      };

      const Type &
      type_of(const int number)
      {
        const auto [entry, is_new] = types.try_emplace(number);
        if (Type &type = entry->second; is_new)
          {
            std::string         name;
            std::vector<double> reference_points;
            int                 order = 0;
            gmsh::model::mesh::getElementProperties(
              number, name, type.dimension, order, type.n_nodes, reference_points, type.n_corners);
            if (order > 1)
              raw.note_higher_order();
            AssertThrow(type.dimension < 2 ||
                          info(shape_with(type.dimension, type.n_corners)).n_vertices > 0,
                        ExcInput("elements of the type '", name, "' are not supported."));
          }
        return entry->second;
      }

      void
      read_nodes()
      {
        std::vector<std::size_t> nodes;
        std::vector<double>      xyz, unused;
        gmsh::model::mesh::getNodes(nodes, xyz, unused, -1, -1, false, false);
        std::map<std::size_t, Point<3>> sorted;
        for (std::size_t i = 0; i < nodes.size(); ++i)
          sorted[nodes[i]] = {xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
        for (const auto &[node, point] : sorted)
          {
            point_of_node[node] = raw.cells.vertices.size();
            raw.cells.vertices.push_back(point);
          }
      }

      void
      add(const std::size_t  tag,
          const Type        &type,
          const std::size_t *nodes,
          const int          group,
          const int          entity)
      {
        std::vector<Index> corners(type.n_corners);
        std::transform(nodes, nodes + type.n_corners, corners.begin(), [&](const std::size_t node) {
          return point_of_node.at(node);
        });
        elements.push_back({tag, Index(type.dimension), std::move(corners), group, entity});
      }

      /// Before version 4 each element has its own group, which Gmsh would give to its whole
      /// entity.
      void
      scan_elements(Scanner &file, const double version)
      {
        const bool is_binary = version >= 2 && file.number() != 0;
        if (!file.seek(version < 2 ? "$ELM" : "$Elements"))
          file.fail("the elements are missing.");
        const Index n_elements = file.count();
        file.line();
        const auto next = [&] {
          return is_binary ? file.raw<std::int32_t>() : int(std::clamp(file.number(), -2e9, 2e9));
        };
        std::vector<std::size_t> nodes;
        for (int number = 0, n_tags = 2, n_alike = 0; elements.size() < n_elements; --n_alike)
          {
            if (is_binary && n_alike <= 0)
              std::tie(number, n_alike, n_tags) = std::tuple{next(), next(), next()};
            const int tag = next();
            number        = is_binary ? number : next();
            n_tags        = is_binary || version < 2 ? n_tags : next();
            std::array<int, 3> tags{}; // the group, the entity, and any other
            for (int i = 0; i < n_tags + (version < 2 ? 1 : 0); ++i)
              tags[std::min(i, 2)] = next();
            nodes.resize(type_of(number).n_nodes);
            std::generate(nodes.begin(), nodes.end(), next);
            add(tag, type_of(number), nodes.data(), tags[0], tags[1]);
          }
      }

      void
      collect_entities()
      {
        gmsh::vectorpair entities;
        gmsh::model::getEntities(entities);
        for (const auto &[dimension, entity] : entities)
          {
            // A partition stands for its parent. What lies between partitions, or is a ghost, is no
            // part of the mesh.
            int         parent_dimension = -1, parent = -1;
            std::string kind;
            gmsh::model::getParent(dimension, entity, parent_dimension, parent);
            gmsh::model::getType(dimension, entity, kind);
            if (parent_dimension > dimension || kind.rfind("Ghost", 0) == 0)
              continue;
            std::vector<int> groups, numbers;
            gmsh::model::getPhysicalGroupsForEntity(dimension, entity, groups);
            groups.resize(std::max<std::size_t>(groups.size(), 1));
            std::vector<std::vector<std::size_t>> tags, nodes;
            gmsh::model::mesh::getElements(numbers, tags, nodes, dimension, entity);
            for (std::size_t t = 0; t < numbers.size(); ++t)
              for (std::size_t e = 0; e < tags[t].size(); ++e)
                for (const int group : groups)
                  add(tags[t][e],
                      type_of(numbers[t]),
                      &nodes[t][e * type_of(numbers[t]).n_nodes],
                      group,
                      parent_dimension < 0 ? entity : parent);
          }
      }

      RawMesh                                raw;
      std::unordered_map<std::size_t, Index> point_of_node;
      std::map<int, Type>                    types;
      std::vector<Element>                   elements;
    };
  } // namespace

  RawMesh
  read_gmsh(const std::string &path)
  {
    const SafeCopy copy(path);
    return read_in_isolation({copy.path()}, [&] {
      try
        {
          gmsh::initialize(0, nullptr, false);
          gmsh::option::setNumber("General.NumThreads", 1);
          gmsh::open(copy.path());
          return GmshModel().read(copy.bytes);
        }
      catch (const std::string &cause)
        {
          throw ExcInput(
            "the file is damaged. Gmsh says ", excerpt(cause.substr(0, cause.find(" '/"))), ".");
        }
    });
  }
} // namespace MFD::internal
#else
namespace MFD::internal
{
  RawMesh
  read_gmsh(const std::string &)
  {
    throw ExcInput("this build cannot read Gmsh files: configure it with -DMFDEAL_WITH_GMSH=ON.");
  }
} // namespace MFD::internal
#endif
