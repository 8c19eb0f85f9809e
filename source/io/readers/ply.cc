#include "io/scanner.h"
#include "raw_mesh.h"

namespace MFD::internal
{
  namespace
  {
    class PlyFile : Scanner
    {
    public:
      explicit PlyFile(const std::string &path)
        : Scanner(read_content(path))
      {
        line();
        for (std::string word(token()); word != "end_header"; word = token())
          if (word == "format")
            {
              encoding = token();
              line();
            }
          else if (word == "element")
            sections.push_back({std::string(token()), count(), {}});
          else if (word == "property" && !sections.empty())
            {
              Property &property = sections.back().properties.emplace_back();
              if (property.type = token(); property.type == "list")
                {
                  property.count_type = token();
                  property.type       = token();
                }
              property.name = token();
            }
          else
            line();
        line();
        if (encoding != "ascii" && encoding != "binary_little_endian" &&
            encoding != "binary_big_endian")
          fail("the format " + excerpt(encoding) + " is unknown.");
      }

      RawMesh
      read()
      {
        RawMesh mesh;
        for (const auto &[name, n, properties] : sections)
          for (Index i = 0; i < n; ++i)
            {
              if (name == "vertex")
                mesh.cells.vertices.emplace_back();
              for (const Property &property : properties)
                read_property(name, property, mesh);
            }
        if (peek() != 0)
          fail("there are more data than the header says.");
        return mesh;
      }

    private:
      struct Property
      {
        /// The type of the count is empty unless it is a list.
        std::string name, type, count_type;
      };

      struct Part
      {
        std::string           name;
        Index                 n;
        std::vector<Property> properties;
      };

      void
      read_property(const std::string &section, const Property &property, RawMesh &mesh)
      {
        const std::string &name = property.name;
        if (!property.count_type.empty())
          {
            const bool is_polygon =
              section == "face" && (name == "vertex_indices" || name == "vertex_index");
            std::vector<Index> corners;
            for (Index n = check_index(value(property.count_type), 0, invalid_index, "count");
                 n > 0;
                 --n)
              if (const double entry = value(property.type); is_polygon)
                corners.push_back(check_index(entry, 0, invalid_index, "vertex"));
            if (is_polygon)
              mesh.add_element(2, corners, 0);
          }
        else if (const double entry = value(property.type); section == "face")
          mesh.arrays[name].values.push_back(entry);
        else if (section == "vertex" && (name == "x" || name == "y" || name == "z"))
          mesh.cells.vertices.back()[name[0] - 'x'] = entry;
      }

      template <typename T>
      double
      binary()
      {
        auto bytes = raw<std::array<char, sizeof(T)>>();
        if (encoding == "binary_big_endian")
          std::reverse(bytes.begin(), bytes.end());
        T result;
        std::memcpy(&result, bytes.data(), sizeof(T));
        return result;
      }

      double
      value(const std::string &type)
      {
        static const std::map<std::string, double (PlyFile::*)()> readers = {
          {"char", &PlyFile::binary<std::int8_t>},
          {"int8", &PlyFile::binary<std::int8_t>},
          {"uchar", &PlyFile::binary<std::uint8_t>},
          {"uint8", &PlyFile::binary<std::uint8_t>},
          {"short", &PlyFile::binary<std::int16_t>},
          {"int16", &PlyFile::binary<std::int16_t>},
          {"ushort", &PlyFile::binary<std::uint16_t>},
          {"uint16", &PlyFile::binary<std::uint16_t>},
          {"int", &PlyFile::binary<std::int32_t>},
          {"int32", &PlyFile::binary<std::int32_t>},
          {"uint", &PlyFile::binary<std::uint32_t>},
          {"uint32", &PlyFile::binary<std::uint32_t>},
          {"float", &PlyFile::binary<float>},
          {"float32", &PlyFile::binary<float>},
          {"double", &PlyFile::binary<double>},
          {"float64", &PlyFile::binary<double>}};
        if (encoding == "ascii")
          return number();
        const auto reader = readers.find(type);
        if (reader == readers.end())
          fail("the type " + excerpt(type) + " is unknown.");
        return (this->*reader->second)();
      }

      std::string       encoding;
      std::vector<Part> sections;
    };
  } // namespace

  RawMesh
  read_ply(const std::string &path)
  {
    return PlyFile(path).read();
  }
} // namespace MFD::internal
