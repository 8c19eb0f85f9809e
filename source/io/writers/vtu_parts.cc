#include "vtu_parts.h"

#include <mfdeal/io/vtu.h>

#include <deal.II/base/utilities.h>

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include <zlib.h>

#include <filesystem>

#include "base/communication.h"

namespace MFD::internal
{
  namespace
  {
    std::string
    escaped(const std::string &text)
    {
      return boost::property_tree::xml_parser::encode_char_entities(text);
    }

    std::string
    attributes(const char *type, const std::string &name, const unsigned int n_components)
    {
      return concatenate(
        " type=\"",
        type,
        "\" Name=\"",
        escaped(name),
        '"',
        n_components > 1 ? concatenate(" NumberOfComponents=\"", n_components, '"') : "");
    }

    void
    write_index(std::ostream                   &out,
                const ArrayNames               &on_points,
                const ArrayNames               &on_cells,
                const std::vector<std::string> &names)
    {
      const auto declare = [&](const char *tag, const ArrayNames &arrays) {
        out << '<' << tag << ">\n";
        for (const auto &[name, n_components] : arrays)
          out << "<PDataArray" << attributes("Float64", name, n_components) << "/>\n";
        out << "</" << tag << ">\n";
      };
      open_vtk_file(out, "PUnstructuredGrid");
      declare("PPoints", {{"Points", 3}});
      declare("PPointData", on_points);
      declare("PCellData", on_cells);
      for (auto name = names.begin(); name + 1 != names.end(); ++name)
        out << "<Piece Source=\"" << escaped(std::filesystem::path(*name).filename()) << "\"/>\n";
      out << "</PUnstructuredGrid>\n</VTKFile>\n";
    }
  } // namespace

  void
  open_vtk_file(std::ostream &out, const char *type)
  {
    constexpr const char *byte_order =
      __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
    out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"" << type << R"(" version="1.0" byte_order=")"
        << byte_order << R"(" header_type="UInt64" compressor="vtkZLibDataCompressor">)"
        << "\n<" << type << ">\n";
  }

  template <typename T>
  void
  write_array(std::ostream         &out,
              const std::string    &name,
              const std::vector<T> &values,
              const unsigned int    n_components,
              const std::string    &more_attributes)
  {
    const uLong                size        = values.size() * sizeof(T);
    uLongf                     packed_size = compressBound(size);
    std::vector<unsigned char> packed(packed_size);
    AssertThrow(compress2(packed.data(),
                          &packed_size,
                          reinterpret_cast<const Bytef *>(values.data()),
                          size,
                          Z_BEST_SPEED) == Z_OK,
                ExcFailure("Compressing the array '", name, "' failed."));
    packed.resize(packed_size);
    const std::array<std::uint64_t, 4> header = {1, size, size, packed_size};
    const auto *const header_bytes = reinterpret_cast<const unsigned char *>(header.data());

    const char *type = std::is_same_v<T, double> ? "Float64" : sizeof(T) == 1 ? "UInt8" : "Int64";
    out << "<DataArray" << attributes(type, name, n_components) << more_attributes
        << " format=\"binary\">\n"
        << dealii::Utilities::encode_base64({header_bytes, header_bytes + sizeof(header)})
        << dealii::Utilities::encode_base64(packed) << "\n</DataArray>\n";
  }

  void
  open_piece(std::ostream &out, const std::vector<double> &coordinates, const std::size_t n_cells)
  {
    out << "<Piece NumberOfPoints=\"" << coordinates.size() / 3 << "\" NumberOfCells=\"" << n_cells
        << "\">\n<Points>\n";
    write_array(out, "Points", coordinates, 3);
    out << "</Points>\n";
  }

  std::string
  write_vtu_pieces(const std::string                         &path,
                   MPI_Comm                                   communicator,
                   const ArrayNames                          &on_points,
                   const ArrayNames                          &on_cells,
                   const std::function<void(std::ostream &)> &write_piece,
                   OutputFiles                               &files)
  {
    const std::vector<std::string> names = vtu_file_names(path, n_ranks(communicator));
    collectively(communicator, [&] {
      if (names.size() > 1 && this_rank(communicator) == 0)
        files.write(names.back(),
                    [&](std::ostream &out) { write_index(out, on_points, on_cells, names); });
      files.write(names[this_rank(communicator)], write_piece);
    });
    return names.back();
  }

#define INSTANTIATE(T)                              \
  template void write_array(std::ostream &,         \
                            const std::string &,    \
                            const std::vector<T> &, \
                            unsigned int,           \
                            const std::string &);
  INSTANTIATE(double)
  INSTANTIATE(std::uint8_t)
  INSTANTIATE(std::int64_t)
} // namespace MFD::internal
