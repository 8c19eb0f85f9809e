#include <boost/algorithm/string.hpp>
#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <filesystem>
#include <regex>

#include "io/text.h"
#include "vtk_cells.h"

#ifdef DEAL_II_WITH_HDF5
#  include <hdf5.h>
#endif

namespace MFD::internal
{
  namespace
  {
    using XmlNode = boost::property_tree::ptree;

    /// An attribute in lower case. XDMF has two spellings of most.
    std::string
    setting(const XmlNode &node, const std::string &name, const std::string &fallback = "")
    {
      return boost::to_lower_copy(
        node.get("<xmlattr>." + name, node.get("<xmlattr>.Type", fallback)));
    }

    /// This runs in a child process, whose end closes everything.
    std::vector<double>
    read_hdf5([[maybe_unused]] const std::string &path, [[maybe_unused]] const std::string &name)
    {
#ifdef DEAL_II_WITH_HDF5
      const hid_t data =
        H5Dopen2(H5Fopen(path.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT), name.c_str(), H5P_DEFAULT);
      const hssize_t      n = H5Sget_simple_extent_npoints(H5Dget_space(data));
      std::vector<double> values(std::max<hssize_t>(n, 0));
      AssertThrow(
        n >= 0 &&
          H5Dread(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) >= 0,
        ExcInput("cannot read ", excerpt(name), " from ", path, "."));
      return values;
#else
      throw ExcInput("its data are in HDF5, which this deal.II was built without.");
#endif
    }

    /// Gives the cells of @p raw the first array of those @p tagged cells that have the same
    /// points, and appends the others. The first value that a cell gets is also its "tag", which
    /// serves as its id.
    void
    add_tags(const RawMesh &tagged, RawMesh &raw)
    {
      if (tagged.arrays.empty() || tagged.arrays.begin()->second.n_components != 1)
        return;
      const auto points_of = [](const RawMesh &mesh, const Index c) {
        std::vector<Index> points(mesh.cells.connectivity[c].begin(),
                                  mesh.cells.connectivity[c].end());
        std::sort(points.begin(), points.end());
        return points;
      };
      std::map<std::vector<Index>, Index> known;
      for (Index c = 0; c < raw.cells.n_cells(); ++c)
        known.emplace(points_of(raw, c), c);
      std::vector<Index> places;
      for (Index c = 0; c < tagged.cells.n_cells(); ++c)
        {
          const auto points = tagged.cells.connectivity[c];
          if (places.emplace_back(
                known.emplace(points_of(tagged, c), raw.cells.n_cells()).first->second) ==
              raw.cells.n_cells())
            raw.add(tagged.dimensions[c], tagged.cells.shapes[c], {points.begin(), points.end()});
        }
      const auto &[name, array] = *tagged.arrays.begin();
      for (const std::string &target : {name, std::string("tag")})
        raw.arrays.try_emplace(target);
      for (auto &[other, all] : raw.arrays)
        {
          all.values.resize(std::size_t(raw.cells.n_cells()) * all.n_components, NAN);
          for (Index c = 0;
               c < places.size() && (other == name || other == "tag") && all.n_components == 1;
               ++c)
            if (std::isnan(all.values[places[c]]))
              all.values[places[c]] = array.values[c];
        }
    }

    class XdmfFile
    {
    public:
      explicit XdmfFile(const std::string &path)
        : folder(std::filesystem::path(path).parent_path())
      {
        std::istringstream text(read_text(path));
        try
          {
            boost::property_tree::read_xml(text, root);
          }
        catch (const boost::property_tree::xml_parser_error &error)
          {
            throw ExcInput("line ", error.line(), ": the XML is truncated or malformed.");
          }
      }

      /// Adds the HDF5 files that @p node and its children name.
      void
      list_files(const XmlNode &node, std::vector<std::string> &paths) const
      {
        for (const auto &[tag, child] : node)
          if (tag != "DataItem" || child.get("<xmlattr>.Format", "") != "HDF")
            list_files(child, paths);
          else if (const std::string path = place_of(child).first; !contains(paths, path))
            paths.push_back(path);
      }

      /// Of several grids, only a spatial collection has more than one part of the mesh.
      void
      read_grids(const XmlNode &parent, const bool takes_all, RawMesh &raw) const
      {
        for (const auto &[tag, grid] : parent)
          if (tag == "Grid")
            {
              if (grid.count("Grid") > 0)
                read_grids(grid, setting(grid, "CollectionType") != "temporal", raw);
              else
                append_piece(raw, read_grid(grid));
              if (takes_all)
                continue;
              if (!add_tag_grids(parent, grid, raw))
                raw.note("The file has several grids or times. The first is read.");
              return;
            }
      }

      XmlNode root;

    private:
      static const XmlNode &
      child(const XmlNode &node, const std::string &tag)
      {
        AssertThrow(
          node.count(tag) > 0,
          ExcInput("a ", tag, " is missing, or is given by a reference, which is not supported."));
        return node.get_child(tag);
      }

      /// The first grid under @p parent that has a child with this @p tag, and this @p name unless
      /// that is empty.
      static const XmlNode *
      find_grid(const XmlNode &parent, const std::string &tag, const std::string &name)
      {
        for (const auto &[kind, node] : parent)
          if (kind == "Grid" && node.count(tag) > 0 &&
              (name.empty() || node.get("<xmlattr>.Name", "") == name))
            return &node;
          else if (const XmlNode *const inner =
                     kind == "DataItem" ? nullptr : find_grid(node, tag, name))
            return inner;
        return nullptr;
      }

      /// The topology or the geometry of a @p grid, which may include that of another.
      const XmlNode &
      part_of(const XmlNode &grid, const std::string &tag) const
      {
        for (const auto &[kind, node] : grid)
          if (const std::string pointer = node.get("<xmlattr>.xpointer", "").substr(0, 500);
              grid.count(tag) == 0 && boost::ends_with(kind, "include") &&
              node.get("<xmlattr>.href", "").empty() && boost::contains(pointer, tag))
            {
              std::smatch name;
              std::regex_search(pointer, name, std::regex(R"(@Name=["']([^"']*)["']\]/[^/]*$)"));
              if (const XmlNode *const source =
                    find_grid(root, tag, name.empty() ? "" : name.str(1)))
                return child(*source, tag);
            }
        return child(grid, tag);
      }

      /// DOLFINx writes tags as further grids on the points of the @p first. Returns whether all
      /// others under the @p parent are such.
      bool
      add_tag_grids(const XmlNode &parent, const XmlNode &first, RawMesh &raw) const
      {
        bool are_all_tags = true;
        for (const auto &[kind, grid] : parent)
          if (kind != "Grid" || &grid == &first)
            continue;
          else if (grid.count("Geometry") == 0 && grid.count("Topology") > 0 &&
                   grid.count("Attribute") > 0 && first.count("Geometry") > 0 &&
                   &part_of(grid, "Geometry") == &child(first, "Geometry"))
            add_tags(read_grid(grid), raw);
          else
            are_all_tags = false;
        return are_all_tags;
      }

      /// The file and the data set of an item in HDF5.
      std::pair<std::string, std::string>
      place_of(const XmlNode &item) const
      {
        const std::string text(trimmed(item.data()));
        const std::size_t colon = std::min(text.rfind(':'), text.size());
        return {folder / text.substr(0, colon), text.substr(std::min(colon + 1, text.size()))};
      }

      std::vector<double>
      values_of(const XmlNode &parent) const
      {
        const std::string tag    = "DataItem";
        const XmlNode    &item   = child(parent, tag);
        const std::string format = boost::to_lower_copy(item.get("<xmlattr>.Format", "xml"));
        AssertThrow((format == "xml" || format == "hdf") && item.count(tag) == 0 &&
                      item.get("<xmlattr>.Reference", "").empty(),
                    ExcInput("only plain data in the XML or in HDF5 are supported."));
        if (format == "hdf")
          return std::apply(read_hdf5, place_of(item));
        std::istringstream  words(item.data());
        std::vector<double> values;
        for (std::string word; words >> word;)
          {
            const auto value = parse_number(word);
            AssertThrow(value, ExcInput("expected a number, found ", excerpt(word), "."));
            values.push_back(*value);
          }
        return values;
      }

      void
      read_topology(const XmlNode &topology, RawMesh &raw) const
      {
        // XDMF's name and number, VTK's number, and the nodes unless they vary.
        struct Kind
        {
          std::string name;
          Index       code;
          int         vtk_type;
          Index       n_nodes;
        };
        static const std::vector<Kind> kinds = {
          {"polyvertex", 1, 2, 0},        {"polyline", 2, 4, 0},
          {"polygon", 3, 7, 0},           {"triangle", 4, 5, 3},
          {"quadrilateral", 5, 9, 4},     {"tetrahedron", 6, 10, 4},
          {"pyramid", 7, 14, 5},          {"wedge", 8, 13, 6},
          {"hexahedron", 9, 12, 8},       {"polyhedron", 16, vtk_polyhedron, 0},
          {"edge_3", 34, 21, 3},          {"quadrilateral_9", 35, 28, 9},
          {"triangle_6", 36, 22, 6},      {"quadrilateral_8", 37, 23, 8},
          {"tetrahedron_10", 38, 24, 10}, {"pyramid_13", 39, 27, 13},
          {"wedge_15", 40, 26, 15},       {"wedge_18", 41, 32, 18},
          {"hexahedron_20", 48, 25, 20},  {"hexahedron_27", 50, 29, 27}};
        const std::string name = setting(topology, "TopologyType");
        AssertThrow(name.find("mesh") == std::string::npos,
                    ExcInput("structured grids are not supported in XDMF."));
        const std::vector<double> stream = values_of(topology);
        const double              base   = topology.get("<xmlattr>.BaseOffset", 0.);
        auto                      place  = stream.begin();
        const auto                next   = [&](const double offset = 0) {
          AssertThrow(place != stream.end() && *place - offset >= 0 &&
                        *place - offset < invalid_index,
                      ExcInput("the topology is truncated, or has a number out of range."));
          return Index(*place++ - offset);
        };
        while (place != stream.end())
          {
            const Index code = name == "mixed" ? next() : 0;
            const auto  kind = std::find_if(kinds.begin(), kinds.end(), [&](const Kind &known) {
              return known.code == code || known.name == name;
            });
            AssertThrow(kind != kinds.end(),
                        ExcInput("cells of the type ",
                                 code > 0 ? std::to_string(code) : excerpt(name),
                                 " are not supported."));
            const bool         is_polyhedron = kind->vtk_type == vtk_polyhedron;
            std::vector<Index> points;
            for (Index n_lists = is_polyhedron ? next() : 1; n_lists > 0; --n_lists)
              {
                const Index n = kind->n_nodes > 0 ?
                                  kind->n_nodes :
                                code > 0 || is_polyhedron ?
                                  next() :
                                  std::max(topology.get("<xmlattr>.NodesPerElement", 1U), 1U);
                if (is_polyhedron)
                  points.push_back(n);
                for (Index i = 0; i < n; ++i)
                  points.push_back(next(base));
              }
            add_vtk_cell(raw, kind->vtk_type, points);
          }
      }

      RawMesh
      read_grid(const XmlNode &grid) const
      {
        RawMesh raw;
        read_topology(part_of(grid, "Topology"), raw);
        const std::string layout    = setting(part_of(grid, "Geometry"), "GeometryType", "xyz");
        const std::vector<double> x = values_of(part_of(grid, "Geometry"));
        AssertThrow((layout == "xyz" || layout == "xy") && x.size() % layout.size() == 0,
                    ExcInput("the geometry must be whole points of the type XYZ or XY."));
        for (std::size_t i = 0; i < x.size(); i += layout.size())
          raw.cells.vertices.emplace_back(x[i], x[i + 1], layout == "xy" ? 0 : x[i + 2]);
        for (const auto &[tag, field] : grid)
          if (tag == "Attribute" && boost::iequals(field.get("<xmlattr>.Center", ""), "cell") &&
              raw.cells.n_cells() > 0)
            {
              const std::string name  = field.get("<xmlattr>.Name", "");
              CellArray        &array = raw.arrays[name];
              array.values            = values_of(field);
              AssertThrow(
                !array.values.empty() && array.values.size() % raw.cells.n_cells() == 0,
                ExcInput("the cell array '", name, "' does not have one entry per cell."));
              array.n_components = array.values.size() / raw.cells.n_cells();
              if (setting(field, "AttributeType") == "tensor6")
                order_components(raw, name, {"xx", "xy", "xz", "yy", "yz", "zz"});
            }
        return raw;
      }

      std::filesystem::path folder;
    };
  } // namespace

  RawMesh
  read_xdmf(const std::string &path)
  {
    const XdmfFile           file(path);
    std::vector<std::string> paths = {path};
    file.list_files(file.root, paths);
    return read_in_isolation(paths, [&] {
      RawMesh raw;
      file.read_grids(file.root.get_child("Xdmf.Domain", XmlNode()), false, raw);
      return raw;
    });
  }
} // namespace MFD::internal
