#include <boost/algorithm/string/case_conv.hpp>

#include "io/scanner.h"
#include "raw_mesh.h"

namespace MFD::internal
{
  RawMesh
  read_medit(const std::string &path)
  {
    // By keyword: the dimension, the corners and all nodes.
    const std::map<std::string, std::array<unsigned int, 3>> kinds = {
      {"edges", {1, 2, 2}},
      {"edgesp2", {1, 2, 3}},
      {"triangles", {2, 3, 3}},
      {"trianglesp2", {2, 3, 6}},
      {"quadrilaterals", {2, 4, 4}},
      {"quadrilateralsq2", {2, 4, 9}},
      {"tetrahedra", {3, 4, 4}},
      {"tetrahedrap2", {3, 4, 10}},
      {"pyramids", {3, 5, 5}},
      {"prisms", {3, 6, 6}},
      {"pentahedra", {3, 6, 6}},
      {"hexahedra", {3, 8, 8}},
      {"hexaedra", {3, 8, 8}},
      {"hexahedraq2", {3, 8, 27}}};
    Scanner file(without_hash_comments(read_text(path)));
    RawMesh raw;
    Index   n_coordinates = 3;
    while (file.peek() != 0)
      if (const std::string word = boost::to_lower_copy(std::string(file.token())); word == "end")
        break;
      else if (word == "dimension")
        n_coordinates = file.index(2, 4, "dimension");
      else if (word == "vertices")
        for (Index n = file.count(); n > 0; --n, file.number())
          {
            Point<3> &vertex = raw.cells.vertices.emplace_back();
            for (Index d = 0; d < n_coordinates; ++d)
              vertex[d] = file.number();
          }
      else if (const auto kind = kinds.find(word); kind != kinds.end())
        {
          const auto [dimension, n_corners, n_nodes] = kind->second;
          for (Index n = file.count(); n > 0; --n)
            {
              std::vector<Index> nodes(n_nodes);
              for (Index &node : nodes)
                node = file.index(1, invalid_index, "vertex") - 1;
              nodes.resize(n_corners);
              raw.add_element(dimension, nodes, file.index(0, invalid_index, "reference"));
            }
          if (n_nodes > n_corners)
            raw.note_higher_order();
          if (std::isdigit(static_cast<unsigned char>(file.peek())) != 0)
            file.fail("there are more " + word + " than their count says.");
        }
      else if (word.size() > 2 && kinds.count(word.substr(0, word.size() - 2)) > 0)
        file.fail("the cells " + excerpt(word) + " are not supported.");
    return raw;
  }
} // namespace MFD::internal
