#include <deal.II/physics/transformations.h>

#include <boost/algorithm/string.hpp>

#include <regex>

#include "io/readers/labelled_mesh.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    double
    abaqus_number(const std::string &field)
    {
      const double value = field.empty() ? 0 : parse_number(field).value_or(NAN);
      AssertThrow(std::isfinite(value),
                  ExcInput("expected a finite number, found ", excerpt(field), "."));
      return value;
    }

    /// The numbers of a @p line, with zeros up to the @p least count.
    std::vector<double>
    abaqus_numbers(const std::string &line, const std::size_t least = 0)
    {
      const std::vector<std::string> fields = abaqus_fields(line);
      std::vector<double>            numbers(std::max(fields.size(), least));
      std::transform(fields.begin(), fields.end(), numbers.begin(), abaqus_number);
      return numbers;
    }

    struct ElementType
    {
      explicit ElementType(const std::string &given)
      {
        const std::string name = boost::to_upper_copy(given.substr(0, 32));
        std::smatch       match;
        const auto        is = [&](const char *pattern) {
          return std::regex_search(name, match, std::regex(pattern));
        };
        if (
          is(R"(^(?:(?:D|A|E|DC|Q|EM)?C3D|COH3D|SC|CSS)(4|5|6|8|10|15|20|27)(?!\d))") ||
          is(
            R"(^(?:CPS|CPEG?|(?:D|A|DC|EM)C2D|COH2D|D?S|STRI|M3D|R3D|SFM3D|(?:D|A|DC)?CG?AX)(3|4|6|8|9))"))
          {
            dimension = std::regex_search(name, std::regex("C3D|COH3D|^SC|^CSS")) ? 3 : 2;
            n_nodes   = std::stoul(match.str(1));
            const std::map<Index, Index> quadratic = {{10, 4}, {15, 6}, {20, 8}, {27, 8}};
            n_corners = dimension == 2 ? (n_nodes == 3 || n_nodes == 6 ? 3 : 4) :
                        n_nodes <= 8   ? n_nodes :
                                         quadratic.at(n_nodes);
          }
        else if (is(R"(^(T[23]D|B[23]|DC1D|DCC1D|R2D|RB[23]D|PIPE|SAX|DSAX))"))
          std::tie(dimension, n_corners, is_quadratic_line) =
            std::tuple(1, 2, is("D3|^(B|PIPE)[23]2|SAX2"));
        else
          AssertThrow(is("^(MASS|ROTARY|SPRING|DASHPOT|CONN|GAP|DGAP|HEATCAP|DCOUP|JOINT)"),
                      ExcInput("elements of the type ", excerpt(given), " are not supported."));
      }

      /// For lines and points any number of nodes will do.
      unsigned int dimension = 0;
      Index        n_nodes = 0, n_corners = 0;
      bool         is_quadratic_line = false;
    };

    /// Builds the mesh. Labels and sets belong to an instance, or to the model itself.
    class AbaqusModel
    {
    public:
      RawMesh
      read(const std::vector<AbaqusKeyword> &keywords)
      {
        std::map<std::string, std::vector<const AbaqusKeyword *>> parts;
        std::vector<const AbaqusKeyword *>                       *open_part = nullptr;
        const AbaqusKeyword                                      *instance  = nullptr;
        for (const AbaqusKeyword &keyword : keywords)
          if (keyword.name == "part" || keyword.name == "endpart")
            open_part =
              keyword.name == "part" ? &parts[boost::to_lower_copy(keyword["name"])] : nullptr;
          else if (open_part != nullptr)
            open_part->push_back(&keyword);
          else if (keyword.name == "instance")
            {
              const auto part = parts.find(boost::to_lower_copy(keyword["part"]));
              AssertThrow(
                part != parts.end(),
                ExcInput(
                  keyword.place, ": the part ", excerpt(keyword["part"]), " is not defined."));
              instance = &keyword;
              for (const AbaqusKeyword *inner : part->second)
                apply(*inner, instance);
            }
          else if (keyword.name == "endinstance")
            instance = nullptr;
          else
            apply(keyword, instance);
        if (parts.size() == 1 && list.elements.empty()) // without an assembly
          for (const AbaqusKeyword *inner : parts.begin()->second)
            apply(*inner, nullptr);
        return finish();
      }

    private:
      struct Scope
      {
        Labels                                    nodes{"node"}, elements{"element"};
        std::map<std::string, std::vector<Index>> sets;
      };

      /// Elements under a name, and the instance that the name belongs to, if any.
      struct Group
      {
        std::string        name;
        std::vector<Index> elements;
        std::string        instance = {};
      };

      /// In the order of the file.
      using Groups = std::vector<Group>;

      void
      apply(const AbaqusKeyword &keyword, const AbaqusKeyword *const instance)
      {
        const std::string &name = keyword.name;
        open_instance           = instance != nullptr ? (*instance)["name"] : "";
        Scope &scope =
          scopes[boost::to_lower_copy(!keyword["instance"].empty() ? keyword["instance"] :
                                      instance != nullptr          ? (*instance)["name"] :
                                                                     "")];
        try
          {
            AssertThrow(
              !contains(
                std::array<std::string, 7>{
                  "ngen", "nfill", "ncopy", "nmap", "elgen", "elcopy", "system"},
                name) ||
                keyword.lines.empty(),
              ExcInput(
                "this keyword would make or move a part of the mesh, and is not supported."));
            if (name == "node")
              add_nodes(keyword, instance, scope);
            else if (name == "element")
              add_elements(keyword, scope);
            else if (name == "elset")
              add_set(keyword, scope);
            else if (name == "nset" ||
                     (name == "surface" && boost::iequals(keyword["type"], "node")))
              raw.note_node_sets();
            else if (name == "surface")
              add_surface(keyword, scope);
            else if (boost::ends_with(name, "section") && !keyword["material"].empty())
              materials.push_back({keyword["material"], members(keyword["elset"], scope)});
          }
        catch (const ExcInput &error)
          {
            throw ExcInput(keyword.place, ", *", name, ": ", error.what());
          }
      }

      /// An instance is shifted, and then turned about the line through two points.
      void
      add_nodes(const AbaqusKeyword &keyword, const AbaqusKeyword *const instance, Scope &scope)
      {
        AssertThrow(keyword["system"].empty() || boost::iequals(keyword["system"], "r"),
                    ExcInput("only Cartesian coordinates are supported."));
        const auto placing = [&](const std::size_t line) {
          return abaqus_numbers(
            instance != nullptr && line < instance->lines.size() ? instance->lines[line] : "", 7);
        };
        const std::vector<double> shift = placing(0), turn = placing(1);
        const Point<3>            pivot(turn[0], turn[1], turn[2]);
        const Tensor<1, 3>        axis = Point<3>(turn[3], turn[4], turn[5]) - pivot;
        AssertThrow(turn[6] == 0 || axis.norm() > 0,
                    ExcInput("its instance is turned about no axis."));
        for (const std::string &line : keyword.lines)
          {
            const std::vector<double> x = abaqus_numbers(line, 4);
            scope.nodes.add(x[0], raw.cells.vertices.size());
            Point<3> &point =
              raw.cells.vertices.emplace_back(x[1] + shift[0], x[2] + shift[1], x[3] + shift[2]);
            if (turn[6] != 0)
              point =
                pivot + dealii::Physics::Transformations::Rotations::rotation_matrix_3d(
                          Tensor<1, 3>(axis / axis.norm()), turn[6] * dealii::numbers::PI / 180) *
                          (point - pivot);
          }
      }

      void
      add_elements(const AbaqusKeyword &keyword, Scope &scope)
      {
        const ElementType type(keyword["type"]);
        if (type.n_nodes > type.n_corners)
          raw.note_higher_order();
        if (type.dimension == 2 && boost::icontains(keyword["type"], "AX"))
          raw.note("Warning: the elements are axisymmetric, but are taken as a plane mesh.");
        std::vector<Index> added;
        for (auto line = keyword.lines.begin(); line != keyword.lines.end(); ++line)
          {
            std::string whole = *line;
            while (whole.back() == ',' &&
                   std::size_t(std::count(whole.begin(), whole.end(), ',')) <= type.n_nodes &&
                   line + 1 != keyword.lines.end())
              whole += *++line;
            const std::vector<double> labels = abaqus_numbers(whole);
            AssertThrow(type.dimension < 2 ? labels.size() > type.n_corners :
                                             labels.size() == type.n_nodes + 1,
                        ExcInput(excerpt(whole), " does not fit the type ", keyword["type"], "."));
            std::vector<Index> corners(type.n_corners);
            for (Index i = 0; i < corners.size();
                 ++i) // a quadratic line has its middle node in the middle
              corners[i] = scope.nodes[type.dimension == 1 && i == 1 && labels.size() == 4 &&
                                           type.is_quadratic_line ?
                                         labels[3] :
                                         labels[i + 1]];
            scope.elements.add(labels[0], added.emplace_back(list.elements.size()));
            list.elements.push_back({type.dimension, std::move(corners), {}, labels[0]});
          }
        if (!keyword["elset"].empty())
          extend_set(keyword, added, scope);
      }

      /// The elements of a label or a set, which may follow the name of an instance and a dot.
      std::vector<Index>
      members(const std::string &given, const Scope &scope) const
      {
        const std::string name = boost::to_lower_copy(given);
        if (const auto label = parse_number(name); label && std::isfinite(*label))
          return {scope.elements[*label]};
        if (const auto set = scope.sets.find(name); set != scope.sets.end())
          return set->second;
        const std::size_t dot = name.find('.');
        const auto        inner =
          dot == std::string::npos ? scopes.end() : scopes.find(name.substr(0, dot));
        AssertThrow(inner != scopes.end(),
                    ExcInput("the set ", excerpt(given), " is not defined."));
        return members(name.substr(dot + 1), inner->second);
      }

      void
      extend_set(const AbaqusKeyword &keyword, const std::vector<Index> &elements, Scope &scope)
      {
        // A set of the assembly names the instance of its labels, but is not that instance's.
        std::vector<Index> &set = (keyword["instance"].empty() ? scope : scopes[""])
                                    .sets[boost::to_lower_copy(keyword["elset"])];
        set.insert(set.end(), elements.begin(), elements.end());
        sort_unique(set);
        if (keyword["internal"].empty())
          named_sets.push_back({keyword["elset"], elements, open_instance});
      }

      void
      add_set(const AbaqusKeyword &keyword, Scope &scope)
      {
        std::vector<Index> elements;
        for (const std::string &line : keyword.lines)
          if (keyword["generate"].empty())
            for (const std::string &field : abaqus_fields(line))
              for (const Index element :
                   field.empty() ? std::vector<Index>() : members(field, scope))
                elements.push_back(element);
          else
            {
              const std::vector<double> range = abaqus_numbers(line, 3);
              const double              step  = std::max(range[2], 1.);
              for (Index i = 0; range[0] + i * step <= range[1] && i <= list.elements.size(); ++i)
                elements.push_back(scope.elements[range[0] + i * step]);
            }
        extend_set(keyword, elements, scope);
      }

      void
      add_surface(const AbaqusKeyword &keyword, const Scope &scope)
      {
        static const std::array<std::vector<std::string>, 4> faces = {
          {{"123", "142", "243", "341"},
           {"1234", "152", "253", "354", "451"},
           {"123", "465", "1452", "2563", "3641"},
           {"1234", "5876", "1562", "2673", "3784", "4851"}}};
        std::vector<Index> &sides =
          surfaces.emplace_back(Group{keyword["name"], {}, open_instance}).elements;
        for (const std::string &line : keyword.lines)
          {
            const std::vector<std::string> fields = abaqus_fields(line);
            const auto                     number = fields.size() == 2 && fields[1].size() == 2 ?
                                                      parse_number(fields[1].substr(1)) :
                                                      std::nullopt;
            if (!number)
              {
                surfaces.pop_back();
                return raw.note("The surface " + keyword["name"] +
                                " does not list the sides of elements, and is left out.");
              }
            for (const Index element : members(fields[0], scope))
              {
                const GroupedElements::Element whole = list.elements[element];
                sides.push_back(list.elements.size());
                list.elements.push_back(
                  {whole.dimension - 1,
                   side_corners(whole.dimension, whole.corners, *number, faces)});
              }
          }
      }

      /// Where an instance shares the name of a group with the assembly or another instance, its
      /// own becomes INSTANCE.NAME. The plain name stays for the assembly's, or else for all of
      /// them.
      void
      qualify(Groups &groups)
      {
        std::map<std::string, std::set<std::string>> owners;
        for (const Group &group : groups)
          owners[boost::to_lower_copy(group.name)].insert(group.instance);
        Groups qualified;
        for (Group &group : groups)
          if (const auto &own = owners[boost::to_lower_copy(group.name)];
              own.size() > 1 && !group.instance.empty())
            {
              qualified.push_back({group.instance + '.' + group.name, group.elements});
              if (own.count("") > 0)
                group.elements.clear();
            }
        if (!qualified.empty())
          raw.note(
            "Instances share the names of sets or surfaces, so theirs are also called like " +
            qualified[0].name + ". The plain name is the assembly's, or else that of all.");
        groups.insert(groups.end(), qualified.begin(), qualified.end());
      }

      /// Numbers the @p groups. As in deal.II, a name that fits the @p numbered pattern has its
      /// number.
      void
      assign(const Groups &groups, const char *numbered)
      {
        const std::regex pattern(numbered, std::regex::icase);
        for (const bool is_first_pass : {true, false})
          for (const auto &[name, elements, instance] : groups)
            if (std::smatch match; name.size() < 100 && std::regex_match(name, match, pattern) ?
                                     is_first_pass :
                                     !is_first_pass)
              for (const Index element : elements)
                {
                  const unsigned int dimension = list.elements[element].dimension;
                  const auto [known, is_new] =
                    ids.try_emplace({dimension, boost::to_lower_copy(name)},
                                    is_first_pass ? std::stoul(match.str(1)) : 1);
                  if (is_new && !is_first_pass)
                    known->second = next_free[dimension];
                  while (is_new && !raw.names.try_emplace({dimension, known->second}, name).second)
                    ++known->second;
                  if (is_new && !is_first_pass)
                    next_free[dimension] = known->second;
                  list.join(element, known->second);
                }
      }

      RawMesh
      finish()
      {
        qualify(surfaces);
        qualify(named_sets);
        assign(materials, R"(.*-(\d{1,8}))");
        assign(surfaces, R"(SS(\d{1,8}))");
        const unsigned int dimension = list.dimension();
        for (GroupedElements::Element &element : list.elements)
          if (element.dimension == dimension && element.groups.empty())
            element.groups = {0};
        assign(named_sets, R"(EB(\d{1,8}))");
        list.add_to(raw);
        return std::move(raw);
      }

      RawMesh                      raw;
      GroupedElements              list;
      std::map<std::string, Scope> scopes;
      Groups                       materials, surfaces, named_sets;
      std::string                  open_instance;

      /// By dimension and name.
      std::map<std::pair<unsigned int, std::string>, MaterialId> ids;

      /// By dimension, an id below which all are taken.
      std::array<MaterialId, 4> next_free = {1, 1, 1, 1};
    };
  } // namespace

  RawMesh
  read_abaqus(const std::string &path)
  {
    return AbaqusModel().read(read_abaqus_keywords(path));
  }
} // namespace MFD::internal
