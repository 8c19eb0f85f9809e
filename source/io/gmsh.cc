#include <mfdeal/base/exceptions.h>

#include "raw_mesh.h"
#include "text.h"

#ifdef MFDEAL_WITH_GMSH
#  include <gmsh.h>

#  include <filesystem>
#  include <fstream>
#  include <unordered_map>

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
        const std::string bytes = read_content(original);
        const std::size_t start = std::min(bytes.find("$MeshFormat"), bytes.find("$NOD"));
        AssertThrow(start != std::string::npos, ExcInput("the file has no $MeshFormat section."));
        AssertThrow(bytes.find("$EndElements") != std::string::npos ||
                      bytes.find("$ENDELM") != std::string::npos,
                    ExcInput("the file is truncated: $EndElements is missing."));
        check_counts(bytes);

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

    private:
      static void
      check_counts(const std::string &bytes)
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

    /// One element in one of its groups.
    struct Element
    {
      std::size_t        tag;
      unsigned int       dimension;
      std::vector<Index> corners;
      MaterialId         id;
    };

    void
    collect_elements(const int                                     dimension,
                     const int                                     entity,
                     const std::vector<int>                       &groups,
                     const std::unordered_map<std::size_t, Index> &point_of_node,
                     RawMesh                                      &raw,
                     std::vector<Element>                         &elements)
    {
      std::vector<int>                      types;
      std::vector<std::vector<std::size_t>> tags, nodes;
      gmsh::model::mesh::getElements(types, tags, nodes, dimension, entity);
      for (std::size_t t = 0; t < types.size(); ++t)
        {
          std::string         name;
          std::vector<double> reference_points;
          int                 type_dimension = 0, order = 0, n_nodes = 0, n_corners = 0;
          gmsh::model::mesh::getElementProperties(
            types[t], name, type_dimension, order, n_nodes, reference_points, n_corners);
          if (order > 1)
            raw.notes = {"Cells of higher order were reduced to their corners."};
          AssertThrow(dimension < 2 || info(shape_with(dimension, n_corners)).n_vertices > 0,
                      ExcInput("elements of the type '", name, "' are not supported."));
          for (std::size_t e = 0; e < tags[t].size(); ++e)
            {
              std::vector<Index> corners(n_corners);
              for (int i = 0; i < n_corners; ++i)
                corners[i] = point_of_node.at(nodes[t][e * n_nodes + i]);
              if (dimension == 3 && n_corners == 6)
                corners = {corners[0], corners[2], corners[1], corners[3], corners[5], corners[4]};
              for (const int group : groups)
                elements.push_back(
                  {tags[t][e], Index(dimension), corners, MaterialId(std::abs(group))});
            }
        }
    }

    RawMesh
    read_open_model()
    {
      RawMesh                  raw;
      std::vector<std::size_t> nodes;
      std::vector<double>      xyz, unused;
      gmsh::model::mesh::getNodes(nodes, xyz, unused, -1, -1, false, false);
      std::map<std::size_t, Point<3>> sorted;
      for (std::size_t i = 0; i < nodes.size(); ++i)
        sorted[nodes[i]] = {xyz[3 * i], xyz[3 * i + 1], xyz[3 * i + 2]};
      std::unordered_map<std::size_t, Index> point_of_node;
      for (const auto &[node, point] : sorted)
        {
          point_of_node[node] = raw.cells.vertices.size();
          raw.cells.vertices.push_back(point);
        }

      gmsh::vectorpair all_groups, entities;
      gmsh::model::getPhysicalGroups(all_groups);
      for (const auto &[dimension, group] : all_groups)
        {
          std::string name;
          gmsh::model::getPhysicalName(dimension, group, name);
          if (!name.empty())
            raw.names[{dimension, group}] = name;
        }
      std::vector<Element> elements;
      gmsh::model::getEntities(entities);
      const int highest = gmsh::model::getDimension();
      for (const auto &[dimension, entity] : entities)
        {
          // A file without physical groups is labelled by its entities.
          std::vector<int> groups;
          gmsh::model::getPhysicalGroupsForEntity(dimension, entity, groups);
          if (all_groups.empty())
            groups = {entity};
          if (groups.empty() && dimension == highest)
            groups = {0};
          collect_elements(dimension, entity, groups, point_of_node, raw, elements);
        }

      // A cell in two groups comes twice, and is kept once.
      std::stable_sort(elements.begin(), elements.end(), [](const Element &a, const Element &b) {
        return a.tag < b.tag;
      });
      std::set<std::vector<Index>> cells;
      for (const Element &element : elements)
        if (int(element.dimension) < highest || cells.insert(element.corners).second)
          raw.add(element.dimension,
                  element.dimension < 2 ? Shape::polygon :
                                          shape_with(element.dimension, element.corners.size()),
                  element.corners,
                  element.id);
      return raw;
    }
  } // namespace

  RawMesh
  read_gmsh(const std::string &path)
  {
    const SafeCopy copy(path);
    return read_in_isolation(copy.path(), [&] {
      try
        {
          gmsh::initialize(0, nullptr, false);
          gmsh::option::setNumber("General.NumThreads", 1);
          gmsh::open(copy.path());
          return read_open_model();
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
MFD::internal::RawMesh
MFD::internal::read_gmsh(const std::string &)
{
  throw ExcInput("this build cannot read Gmsh files: configure it with -DMFDEAL_WITH_GMSH=ON.");
}
#endif
