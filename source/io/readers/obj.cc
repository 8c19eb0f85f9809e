#include <boost/algorithm/string/replace.hpp>

#include "io/scanner.h"
#include "raw_mesh.h"

// Wavefront's OBJ and Geomview's OFF: lists of points and polygons.
namespace MFD::internal
{
  RawMesh
  read_obj(const std::string &path)
  {
    Scanner file(boost::replace_all_copy(without_hash_comments(read_text(path)), "\\\n", " "));
    RawMesh raw;
    while (file.peek() != 0)
      if (const std::string_view kind = file.token(); kind == "v")
        {
          Point<3> &vertex = raw.cells.vertices.emplace_back();
          for (unsigned int d = 0; d < 3; ++d)
            vertex[d] = file.number();
          file.line();
        }
      else if (kind == "f")
        {
          std::istringstream words{std::string(file.line())};
          std::vector<Index> corners;
          for (std::string word; words >> word;)
            {
              // A negative number counts back from the last vertex.
              const double number = parse_number(word.substr(0, word.find('/'))).value_or(0);
              corners.push_back(file.check_index(number < 0 ?
                                                   double(raw.cells.vertices.size()) + number + 1 :
                                                   number,
                                                 1,
                                                 invalid_index,
                                                 "vertex") -
                                1);
            }
          raw.add_element(2, corners, 0);
        }
      else if (kind == "surf")
        file.fail("free-form surfaces are not supported.");
      else
        file.line();
    return raw;
  }

  RawMesh
  read_off(const std::string &path)
  {
    Scanner file(without_hash_comments(read_text(path)));
    RawMesh raw;
    file.token();
    raw.cells.vertices.resize(file.count());
    const Index n_faces = file.count();
    file.line();
    // Normals and colors may follow in each line.
    for (Point<3> &vertex : raw.cells.vertices)
      {
        for (unsigned int d = 0; d < 3; ++d)
          vertex[d] = file.number();
        file.line();
      }
    for (Index f = 0; f < n_faces; ++f, file.line())
      {
        std::vector<Index> corners(file.count());
        for (Index &corner : corners)
          corner = file.index(0, raw.cells.vertices.size(), "vertex");
        raw.add_element(2, corners, 0);
      }
    if (file.peek() != 0)
      file.fail("there are more faces than the header says.");
    return raw;
  }
} // namespace MFD::internal
