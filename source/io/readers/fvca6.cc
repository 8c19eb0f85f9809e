#include "io/scanner.h"
#include "raw_mesh.h"

namespace MFD::internal
{
  namespace
  {
    /// The length of the section under @p heading. The published files spell the headings' endings
    /// in several ways.
    Index
    open_section(Scanner &file, const std::string &heading)
    {
      if (!file.seek(heading))
        file.fail("the section '" + heading + "' is missing after this line.");
      return file.count();
    }

    /// Lists that are each preceded by their length, with entries from 1 to @p n_targets.
    Lists<>
    read_lists(Scanner           &file,
               const std::string &heading,
               const std::size_t  n_targets,
               const char        *what)
    {
      Lists<> lists;
      for (const Index n = open_section(file, heading); lists.size() < n; lists.close_list())
        for (Index length = file.count(); length > 0; --length)
          lists.entries.push_back(file.index(1, n_targets + 1, what) - 1);
      return lists;
    }
  } // namespace

  RawMesh
  read_fvca6(const std::string &path)
  {
    Scanner file(read_text(path));
    RawMesh raw;
    raw.lists_faces_only = true;
    const bool is_french = !file.seek("Number of control volume") && file.seek("Nombre de volumes");
    raw.cells.vertices.resize(open_section(file, is_french ? "Sommets" : "Vertices"));
    for (Point<3> &vertex : raw.cells.vertices)
      for (unsigned int d = 0; d < 3; ++d)
        vertex[d] = file.number();

    const Lists<> cell_faces = read_lists(file, "Volumes->faces", invalid_index - 1, "face");
    const Lists<> faces      = read_lists(
      file, is_french ? "Faces->Sommets" : "Faces->Vertices", raw.cells.vertices.size(), "vertex");
    for (Index c = 0; c < cell_faces.size(); ++c)
      {
        std::vector<Index> stream;
        for (const Index f : cell_faces[c])
          {
            AssertThrow(f < faces.size(),
                        ExcInput("volume ",
                                 c + 1,
                                 " uses face ",
                                 f + 1,
                                 ", but there are only ",
                                 faces.size(),
                                 " faces."));
            stream.push_back(faces[f].size());
            stream.insert(stream.end(), faces[f].begin(), faces[f].end());
          }
        raw.add(3, Shape::polyhedron, stream);
      }

    // The edges are not needed, but show that the file is whole.
    for (std::size_t n = std::size_t(2) * open_section(file, is_french ? "Aretes" : "Edges"); n > 0;
         --n)
      file.number();
    if (file.seek("Material number"))
      for (file.number(); file.peek() != 0;)
        {
          const Index cell             = file.index(1, cell_faces.size() + 1, "volume") - 1;
          raw.cells.material_ids[cell] = file.index(0, invalid_index, "material");
        }
    return raw;
  }
} // namespace MFD::internal
