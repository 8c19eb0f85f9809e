#include <boost/algorithm/string.hpp>

#include <dlfcn.h>

#include <filesystem>

#include "formats.h"
#include "labelled_mesh.h"

namespace MFD::internal
{
  namespace
  {
    /// netCDF brings dozens of libraries along, so it is loaded only for a file that needs it.
    void *
    netcdf_library()
    {
      static void *const handle = [] {
        void *found = dlopen("libnetcdf.so", RTLD_LAZY);
        for (int version = 25; found == nullptr && version >= 13; --version)
          found = dlopen(concatenate("libnetcdf.so.", version).c_str(), RTLD_LAZY);
        return found;
      }();
      return handle;
    }

    class NetcdfFile
    {
    public:
      explicit NetcdfFile(const std::string &path)
      {
        AssertThrow(
          has_netcdf(),
          ExcInput("Exodus II files need the netCDF library, libnetcdf, which is not installed."));
        AssertThrow(call("nc_open", std::filesystem::absolute(path).c_str(), 0, &file),
                    ExcInput("netCDF cannot open the file: it is damaged, or plain HDF5."));
      }

      bool
      has(const std::string &variable) const
      {
        int id = 0;
        return call("nc_inq_varid", file, variable.c_str(), &id);
      }

      /// All values of a @p variable, and the length of its rows; none if it is missing.
      template <typename T = double>
      std::pair<std::vector<T>, std::size_t>
      get(const std::string &variable) const
      {
        int id = 0, n_dimensions = 0;
        if (!call("nc_inq_varid", file, variable.c_str(), &id) ||
            !call("nc_inq_varndims", file, id, &n_dimensions))
          return {{}, 1};
        std::vector<int> dimensions(n_dimensions);
        call("nc_inq_vardimid", file, id, dimensions.data());
        std::size_t width = 1;
        double      size  = 1;
        for (const int dimension : dimensions)
          size *= call("nc_inq_dimlen", file, dimension, &width) ? double(width) : HUGE_VAL;
        if (!(size < invalid_index))
          throw std::bad_alloc();
        std::vector<T> values(static_cast<std::size_t>(size));
        AssertThrow(values.empty() ||
                      call(std::is_same_v<T, char> ? "nc_get_var_text" : "nc_get_var_double",
                           file,
                           id,
                           values.data()),
                    ExcInput("the variable ", variable, " is damaged."));
        return {std::move(values), std::max<std::size_t>(width, 1)};
      }

      std::vector<std::string>
      names(const std::string &variable) const
      {
        const auto [letters, width] = get<char>(variable);
        std::vector<std::string> list(letters.size() / width);
        for (std::size_t i = 0; i < list.size(); ++i)
          list[i] = trimmed(std::string(&letters[i * width], width).c_str());
        return list;
      }

      std::string
      attribute(const std::string &variable, const char *name) const
      {
        int         id     = 0;
        std::size_t length = 0;
        if (!call("nc_inq_varid", file, variable.c_str(), &id) ||
            !call("nc_inq_attlen", file, id, name, &length))
          return "";
        std::vector<char> text(length + 1);
        call("nc_get_att_text", file, id, name, text.data());
        return text.data();
      }

    private:
      /// Whether the @p function of the library, which takes just these arguments, succeeds.
      template <typename... Arguments>
      static bool
      call(const char *function, const Arguments... arguments)
      {
        void *const symbol = dlsym(netcdf_library(), function);
        return symbol != nullptr &&
               reinterpret_cast<int (*)(Arguments...)>(symbol)(arguments...) == 0;
      }

      int file = 0;
    };

    class ExodusFile : NetcdfFile
    {
    public:
      using NetcdfFile::NetcdfFile;

      RawMesh
      read()
      {
        read_points();
        const std::vector<double> block_ids = get("eb_prop1").first,
                                  set_ids   = get("ss_prop1").first;
        for (Index b = 0; b < block_ids.size(); ++b)
          read_block(b, id_of(block_ids[b]));
        keep_apart(block_ids, set_ids);
        number_triangles_as_shells(set_ids.size());
        for (Index s = 0; s < set_ids.size(); ++s)
          read_side_set(s, id_of(set_ids[s]));
        if (std::vector<double> labels = get("elem_num_map").first;
            labels.size() == elements.size())
          raw.arrays[label_array].values = std::move(labels);
        if (has("ns_prop1"))
          raw.note_node_sets();
        for (auto &[name, array] : raw.arrays)
          array.values.resize(raw.cells.n_cells(), NAN);
        return std::move(raw);
      }

    private:
      static MaterialId
      id_of(const double number)
      {
        AssertThrow(number >= 0 && number < 2e9, ExcInput("the id ", number, " is out of range."));
        return MaterialId(number);
      }

      void
      read_points()
      {
        const auto [all, n] = get("coord");
        for (unsigned int d = 0; d < 3; ++d)
          {
            std::vector<double> own = get(concatenate("coord", "xyz"[d])).first;
            if (all.size() > d * n)
              own.assign(&all[d * n], &all[d * n] + n);
            raw.cells.vertices.resize(std::max(raw.cells.vertices.size(), own.size()));
            for (std::size_t v = 0; v < own.size(); ++v)
              raw.cells.vertices[v][d] = own[v];
          }
        AssertThrow(
          !raw.cells.vertices.empty(),
          ExcInput("this netCDF or HDF5 file is no Exodus II mesh. For XDMF, give the XML file."));
      }

      void
      name_group(const std::string &variable,
                 const Index        number,
                 const unsigned int dimension,
                 const MaterialId   id)
      {
        if (const std::vector<std::string> all = names(variable);
            number < all.size() && !all[number].empty())
          raw.names[{dimension, id}] = all[number];
      }

      void
      read_block(const Index block, const MaterialId id)
      {
        const std::string variable = concatenate("connect", block + 1),
                          type     = boost::to_upper_copy(attribute(variable, "elem_type"));
        if (!has(variable))
          {
            AssertThrow(!has(concatenate("facconn", block + 1)),
                        ExcInput("blocks of polyhedra are not supported."));
            return;
          }
        const std::map<std::string, std::pair<unsigned int, Index>> kinds = {{"HEX", {3, 8}},
                                                                             {"TET", {3, 4}},
                                                                             {"WED", {3, 6}},
                                                                             {"PYR", {3, 5}},
                                                                             {"QUA", {2, 4}},
                                                                             {"SHE", {2, 4}},
                                                                             {"TRI", {2, 3}},
                                                                             {"BAR", {1, 2}},
                                                                             {"BEA", {1, 2}},
                                                                             {"TRU", {1, 2}},
                                                                             {"EDG", {1, 2}},
                                                                             {"SPH", {0, 1}},
                                                                             {"CIR", {0, 1}}};
        const auto [nodes, width]                                         = get(variable);
        const auto kind = kinds.find(type.substr(0, 3));
        AssertThrow(
          kind != kinds.end() && width >= kind->second.second,
          ExcInput(
            "elements of the type ", excerpt(type), " with ", width, " nodes are not supported."));
        const auto [dimension, n_corners] = kind->second;
        if (dimension > 1 && width > n_corners)
          raw.note_higher_order();
        const Index first = raw.cells.n_cells();
        for (std::size_t start = 0; start < nodes.size(); start += width)
          {
            std::vector<Index> corners(n_corners);
            std::transform(&nodes[start],
                           &nodes[start] + n_corners,
                           corners.begin(),
                           [](const double node) { return id_of(node - 1); });
            raw.add_element(dimension, corners, id);
            elements.push_back({dimension, std::move(corners)});
            is_shell.push_back(type.find("SHELL") != std::string::npos);
          }
        name_group("eb_names", block, dimension, id);

        const std::vector<std::string> variables = names("name_elem_var");
        for (Index v = 0; v < variables.size(); ++v)
          if (const auto [values, n] = get(concatenate("vals_elem_var", v + 1, "eb", block + 1));
              !values.empty() && first + n == raw.cells.n_cells())
            {
              std::vector<double> &all = raw.arrays[variables[v]].values;
              all.resize(first, NAN);
              all.insert(all.end(), values.end() - std::ptrdiff_t(n), values.end());
            }
      }

      /// Blocks and side sets are numbered apart, but a block of surface elements becomes a
      /// boundary id too.
      void
      keep_apart(const std::vector<double> &block_ids, const std::vector<double> &set_ids)
      {
        MaterialId next = 0;
        for (const std::vector<double> &ids : {block_ids, set_ids})
          for (const double id : ids)
            next = std::max(next, id_of(id) + 1);
        const auto highest = std::max_element(raw.dimensions.begin(), raw.dimensions.end());
        std::map<MaterialId, MaterialId> new_ids;
        for (Index c = 0; c < raw.cells.n_cells(); ++c)
          if (MaterialId &id = raw.cells.material_ids[c];
              raw.dimensions[c] + 1 == *highest && contains(set_ids, double(id)))
            id = new_ids.emplace(id, next + new_ids.size()).first->second;
        for (const auto &[old, id] : new_ids)
          {
            raw.note(concatenate(
              "The block ",
              old,
              " lies on the boundary and has the number of a side set, so it gets the id ",
              id,
              "."));
            if (auto name = raw.names.extract({*highest - 1U, old}))
              raw.names[{*highest - 1U, id}] = name.mapped();
          }
      }

      /// With three coordinates, the format gives a triangle two faces and then three edges, as a
      /// shell has. Some programs number the edges from 1 all the same, which shows in sides below
      /// 3 that are then all outer edges.
      void
      number_triangles_as_shells(const Index n_sets)
      {
        const auto is_triangle = [&](const Index e) {
          return e < elements.size() && elements[e].dimension == 2 &&
                 elements[e].corners.size() == 3 && !is_shell[e];
        };
        const auto edge_of = [&](const Index e, const Index side) {
          const std::vector<Index> &corners = elements[e].corners;
          return std::pair<Index, Index>(
            std::minmax(corners[side - 1], corners[side % corners.size()]));
        };
        if (const auto [all, n] = get("coord"); !has("coordz") && all.size() < 3 * n)
          return;
        std::map<std::pair<Index, Index>, unsigned int> n_uses;
        for (Index e = 0; e < elements.size(); ++e)
          for (Index side = 1; elements[e].dimension == 2 && side <= elements[e].corners.size();
               ++side)
            ++n_uses[edge_of(e, side)];
        bool has_low_side = false, are_outer_edges = true;
        for (Index set = 1; set <= n_sets; ++set)
          {
            const std::vector<double> members = get(concatenate("elem_ss", set)).first,
                                      sides   = get(concatenate("side_ss", set)).first;
            for (std::size_t i = 0; i < std::min(members.size(), sides.size()); ++i)
              if (const Index e = id_of(members[i] - 1), side = id_of(sides[i]); is_triangle(e))
                {
                  has_low_side = has_low_side || side < 3;
                  are_outer_edges =
                    are_outer_edges && side >= 1 && side <= 3 && n_uses[edge_of(e, side)] == 1;
                }
          }
        if (has_low_side && are_outer_edges)
          return raw.note("The sides 1 to 3 of the triangles are taken as their edges, though the "
                          "file has three coordinates.");
        for (Index e = 0; e < elements.size(); ++e)
          is_shell[e] = is_shell[e] || is_triangle(e);
      }

      void
      read_side_set(const Index set, const MaterialId id)
      {
        static const std::array<std::vector<std::string>, 4> faces = {
          {{"124", "234", "143", "132"},
           {"125", "235", "345", "154", "1432"},
           {"1254", "2365", "1463", "132", "456"},
           {"1265", "2376", "3487", "1584", "1432", "5678"}}};
        const std::vector<double> members = get(concatenate("elem_ss", set + 1)).first,
                                  sides   = get(concatenate("side_ss", set + 1)).first;
        AssertThrow(members.size() == sides.size(), ExcInput("the side set ", id, " is damaged."));
        for (std::size_t i = 0; i < members.size(); ++i)
          {
            const Index e = id_of(members[i] - 1);
            AssertThrow(
              e < elements.size(),
              ExcInput(
                "the side set ", id, " names the element ", members[i], ", which does not exist."));
            // A shell's first two sides are its faces.
            if (const double side = sides[i] - (is_shell[e] ? 2 : 0);
                elements[e].dimension > 1 && side > 0)
              raw.add_element(elements[e].dimension - 1,
                              side_corners(elements[e].dimension, elements[e].corners, side, faces),
                              id);
            if (i == 0)
              name_group("ss_names", set, elements[e].dimension - 1, id);
          }
      }

      RawMesh                               raw;
      std::vector<GroupedElements::Element> elements;
      std::vector<bool>                     is_shell;
    };
  } // namespace

  bool
  has_netcdf()
  {
    return netcdf_library() != nullptr;
  }

  RawMesh
  read_exodus(const std::string &path)
  {
    return read_in_isolation({path}, [&] { return ExodusFile(path).read(); });
  }
} // namespace MFD::internal
