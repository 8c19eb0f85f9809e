#include "io/scanner.h"
#include "labelled_mesh.h"

// The universal files of I-DEAS, as Gmsh and Salome write them.
namespace MFD::internal
{
  namespace
  {
    class UnvFile : Scanner
    {
    public:
      using Scanner::Scanner;

      RawMesh
      read()
      {
        while (peek() != 0)
          {
            expect("-1");
            const double kind = number();
            if (kind == 2411)
              read_nodes();
            else if (kind == 2412)
              read_elements();
            else if (contains(std::array{2435, 2452, 2467, 2477}, kind))
              read_groups();
            else
              while (line() != "-1")
                if (is_at_end())
                  fail("the file ends too early.");
          }
        list.add_to(mesh);
        return std::move(mesh);
      }

    private:
      void
      skip(const Index n)
      {
        for (Index i = 0; i < n; ++i)
          number();
      }

      void
      read_nodes()
      {
        for (double label = 0; (label = number()) != -1;)
          {
            nodes.add(label, mesh.cells.vertices.size());
            skip(3);
            Point<3> &vertex = mesh.cells.vertices.emplace_back();
            for (unsigned int d = 0; d < 3; ++d)
              vertex[d] = number();
          }
      }

      /// The dimension of an element of this @p type, and the places of its corners among its @p n
      /// nodes.
      std::pair<unsigned int, std::vector<Index>>
      corners_of(const Index type, const Index n) const
      {
        const unsigned int dimension = type <= 32                 ? 1 :
                                       type <= 96                 ? 2 :
                                       type <= 118 || type == 312 ? 3 :
                                                                    0;
        if (dimension <= 1)
          return {n < 2 ? 0 : dimension,
                  n < 2 || dimension == 0 ? std::vector<Index>() : std::vector<Index>{0, n - 1}};
        // Parabolic elements list their nodes along the edges.
        const std::map<std::pair<unsigned int, Index>, std::vector<Index>> places = {
          {{2, 3}, {0, 1, 2}},
          {{2, 4}, {0, 1, 2, 3}},
          {{2, 6}, {0, 2, 4}},
          {{2, 8}, {0, 2, 4, 6}},
          {{3, 4}, {0, 1, 2, 3}},
          {{3, 5}, {0, 1, 2, 3, 4}},
          {{3, 6}, {0, 1, 2, 3, 4, 5}},
          {{3, 8}, {0, 1, 2, 3, 4, 5, 6, 7}},
          {{3, 10}, {0, 2, 4, 9}},
          {{3, 15}, {0, 2, 4, 9, 11, 13}},
          {{3, 20}, {0, 2, 4, 6, 12, 14, 16, 18}}};
        const auto found = places.find({dimension, n});
        if (found == places.end())
          fail(
            concatenate("elements of the type ", type, " with ", n, " nodes are not supported."));
        return {dimension, found->second};
      }

      void
      read_elements()
      {
        for (double label = 0; (label = number()) != -1;)
          {
            elements.add(label, list.elements.size());
            const Index type = index(1, invalid_index, "element type");
            skip(3);
            std::vector<Index> own(count());
            skip(type <= 32 ? 3 : 0); // a beam's orientation and sections
            for (Index &node : own)
              node = nodes[number()];
            auto [dimension, corners] = corners_of(type, own.size());
            for (Index &corner : corners)
              corner = own[corner];
            if (dimension > 1 && corners.size() < own.size())
              mesh.note_higher_order();
            list.elements.push_back({dimension, std::move(corners), {}, label});
          }
      }

      void
      read_groups()
      {
        for (double label = 0; (label = number()) != -1;)
          {
            skip(6);
            const Index n = count();
            line();
            // As in deal.II, a name that is a number is the id.
            const std::string           name(line());
            const std::optional<double> as_number = parse_number(name);
            const MaterialId id = check_index(as_number.value_or(label), 0, invalid_index, "group");
            for (Index i = 0; i < n; ++i, skip(2))
              if (const double kind = number(), member = number(); kind == 8)
                {
                  list.join(elements[member], id);
                  if (!as_number)
                    mesh.names[{list.elements[elements[member]].dimension, id}] = name;
                }
              else if (kind == 7)
                mesh.note_node_sets();
          }
      }

      RawMesh         mesh;
      Labels          nodes{"node"}, elements{"element"};
      GroupedElements list;
    };
  } // namespace

  RawMesh
  read_unv(const std::string &path)
  {
    return UnvFile(read_text(path)).read();
  }
} // namespace MFD::internal
