#include <mfdeal/io/vtu.h>

#include <deal.II/base/utilities.h>

#include <boost/property_tree/detail/xml_parser_utils.hpp>

#include <zlib.h>

#include <filesystem>

#include "base/communication.h"
#include "io/vtu_records.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    std::string
    escaped(const std::string &text)
    {
      return boost::property_tree::xml_parser::encode_char_entities(text);
    }

    void
    open_file(std::ostream &out, const char *type)
    {
      constexpr const char *byte_order =
        __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? "LittleEndian" : "BigEndian";
      out << "<?xml version=\"1.0\"?>\n<VTKFile type=\"" << type
          << R"(" version="1.0" byte_order=")" << byte_order
          << R"(" header_type="UInt64" compressor="vtkZLibDataCompressor">)"
          << "\n<" << type << ">\n";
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

    /// Writes @p values as one compressed block in base 64.
    template <typename T>
    void
    write_array(std::ostream         &out,
                const std::string    &name,
                const std::vector<T> &values,
                const unsigned int    n_components    = 1,
                const std::string    &more_attributes = "")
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

    /// The optional arrays, which all pieces must share.
    struct PieceLayout
    {
      bool has_vertex_values, has_faces;
    };

    template <int dim>
    void
    write_cells(std::ostream                    &out,
                const Mesh<dim>                 &mesh,
                const std::vector<std::int64_t> &point_of_vertex,
                const bool                       has_faces)
    {
      std::vector<std::int64_t> connectivity, offsets, faces, face_offsets;
      std::vector<std::uint8_t> types;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        {
          for (const Index v : mesh.cell_vertices(c))
            connectivity.push_back(point_of_vertex[v]);
          offsets.push_back(std::int64_t(connectivity.size()));
          // VTK's parallel reader misplaces all faces if a piece has none, even with empty arrays.
          const bool  lends_faces = has_faces && faces.empty() && c + 1 == mesh.n_cells();
          const Shape shape       = lends_faces ? Shape::polyhedron : mesh.shape(c);
          types.push_back(info(shape).vtk_type);
          face_offsets.push_back(-1);
          if (shape != Shape::polyhedron)
            continue;

          faces.push_back(std::int64_t(mesh.cell_faces(c).size()));
          for (const Index f : mesh.cell_faces(c))
            {
              const auto loop = mesh.face_vertices(f);
              faces.push_back(std::int64_t(loop.size()));
              for (Index i = 0; i < loop.size(); ++i)
                faces.push_back(
                  point_of_vertex[loop[mesh.face_sign(c, f) > 0 ? i : loop.size() - 1 - i]]);
            }
          face_offsets.back() = std::int64_t(faces.size());
        }
      out << "<Cells>\n";
      write_array(out, "connectivity", connectivity);
      write_array(out, "offsets", offsets);
      write_array(out, "types", types);
      if (has_faces)
        {
          write_array(out, "faces", faces);
          write_array(out, "faceoffsets", face_offsets);
        }
      out << "</Cells>\n";
    }

    /// What makes the pieces one mesh again, with its ids and its numbering.
    template <int dim>
    Records
    layout_records(const Mesh<dim>                 &mesh,
                   const std::vector<std::int64_t> &point_of_vertex,
                   const std::vector<double>       &coordinates)
    {
      Records records = {
        {layout_record, {layout_version, double(mesh.n_cells()), checksum_of(coordinates)}}};
      std::vector<double> &faces = records[faces_record], &materials = records[materials_record];
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (const std::optional<BoundaryId> id = mesh.tag(f))
          {
            faces.insert(faces.end(), {double(*id), double(mesh.face_vertices(f).size())});
            for (const Index v : mesh.face_vertices(f))
              faces.push_back(double(point_of_vertex[v]));
          }
      for (Index c = 0; c < mesh.n_cells(); ++c)
        materials.push_back(mesh.material_id(c));
      if (n_ranks(mesh.communicator()) == 1)
        return records;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        records[cells_record].push_back(double(mesh.global_index(c)));
      for (Index v = 0; v < mesh.n_vertices(); ++v)
        if (point_of_vertex[v] >= 0)
          records[points_record].push_back(double(mesh.global_vertex_index(v)));
      return records;
    }

    template <int dim>
    void
    write_piece(std::ostream &out, const CellOutput<dim> &output, const PieceLayout layout)
    {
      const auto [has_vertex_values, has_faces] = layout;
      const Mesh<dim>          &mesh            = output.mesh().finest();
      std::vector<std::int64_t> point_of_vertex(mesh.n_vertices(), -1);
      for (const Index v : mesh.all_cell_vertices().entries)
        point_of_vertex[v] = 0;
      std::vector<double> coordinates, vertex_values;
      for (Index v = 0; v < mesh.n_vertices(); ++v)
        if (point_of_vertex[v] == 0)
          {
            point_of_vertex[v] = std::int64_t(coordinates.size() / 3);
            for (unsigned int d = 0; d < 3; ++d)
              coordinates.push_back(d < dim ? mesh.vertices()[v][d] : 0);
            if (has_vertex_values)
              vertex_values.push_back(output.vertex_values()[v]);
          }

      Records records = layout_records(mesh, point_of_vertex, coordinates);
      if (this_rank(mesh.communicator()) == 0)
        records.insert(output.records().begin(), output.records().end());
      if (const Index last = mesh.n_cells() - 1;
          has_faces && mesh.n_cells() > 0 && mesh.shape(last) != Shape::polyhedron)
        {
          // It may be written as a polyhedron; see write_cells().
          std::vector<double> &shape =
            records[last_shape_record] = {double(info(mesh.shape(last)).vtk_type)};
          for (const Index v : mesh.cell_vertices(last))
            shape.push_back(double(point_of_vertex[v]));
        }

      open_file(out, "UnstructuredGrid");
      out << "<FieldData>\n";
      for (const auto &[name, values] : records)
        if (!values.empty())
          write_array(out,
                      field_name(name),
                      values,
                      1,
                      concatenate(" NumberOfTuples=\"", values.size(), '"'));
      out << "</FieldData>\n<Piece NumberOfPoints=\"" << coordinates.size() / 3
          << "\" NumberOfCells=\"" << mesh.n_cells() << "\">\n<Points>\n";
      write_array(out, "Points", coordinates, 3);
      out << "</Points>\n";
      write_cells(out, mesh, point_of_vertex, has_faces);
      out << "<PointData>\n";
      if (has_vertex_values)
        write_array(out, "u_nodal", vertex_values);
      out << "</PointData>\n<CellData>\n";
      for (const auto &field : output.fields())
        write_array(out, field.name, field.values, field.n_components);
      out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
    }

    template <int dim>
    void
    write_index(std::ostream                   &out,
                const CellOutput<dim>          &output,
                const bool                      has_vertex_values,
                const std::vector<std::string> &names)
    {
      const auto declare = [&](const std::string &name, const unsigned int n_components) {
        out << "<PDataArray" << attributes("Float64", name, n_components) << "/>\n";
      };
      open_file(out, "PUnstructuredGrid");
      out << "<PPoints>\n";
      declare("Points", 3);
      out << "</PPoints>\n<PPointData>\n";
      if (has_vertex_values)
        declare("u_nodal", 1);
      out << "</PPointData>\n<PCellData>\n";
      for (const auto &field : output.fields())
        declare(field.name, field.n_components);
      out << "</PCellData>\n";
      for (auto name = names.begin(); name + 1 != names.end(); ++name)
        out << "<Piece Source=\"" << escaped(std::filesystem::path(*name).filename()) << "\"/>\n";
      out << "</PUnstructuredGrid>\n</VTKFile>\n";
    }
  } // namespace

  std::vector<std::string>
  vtu_file_names(const std::string &path, const int n_ranks)
  {
    if (n_ranks == 1 && std::filesystem::path(path).extension() != ".pvtu")
      return {path};
    std::vector<std::string> names(n_ranks + 1);
    for (int rank = 0; rank <= n_ranks; ++rank)
      names[rank] = std::filesystem::path(path).replace_extension(
        rank < n_ranks ? concatenate('.', rank, ".vtu") : ".pvtu");
    return names;
  }

  template <int dim>
  std::string
  write_vtu(const CellOutput<dim> &output, const std::string &path, OutputFiles &files)
  {
    MPI_Comm                       communicator = output.mesh().communicator();
    const std::vector<std::string> names        = vtu_file_names(path, n_ranks(communicator));
    const bool       has_vertex_values = on_any_rank(!output.vertex_values().empty(), communicator);
    const Mesh<dim> &fine              = output.mesh().finest();
    bool             has_polyhedra     = false;
    for (Index c = 0; c < fine.n_cells(); ++c)
      has_polyhedra = has_polyhedra || fine.shape(c) == Shape::polyhedron;
    const PieceLayout layout{has_vertex_values, on_any_rank(has_polyhedra, communicator)};
    collectively(communicator, [&] {
      if (names.size() > 1 && this_rank(communicator) == 0)
        files.write(names.back(),
                    [&](std::ostream &out) { write_index(out, output, has_vertex_values, names); });
      files.write(names[this_rank(communicator)],
                  [&](std::ostream &out) { write_piece(out, output, layout); });
    });
    return names.back();
  }

  template <int dim>
  std::string
  write_vtu(const CellOutput<dim> &output, const std::string &path)
  {
    OutputFiles files(output.mesh().communicator());
    std::string name = write_vtu(output, path, files);
    files.commit();
    return name;
  }

  template std::string
  write_vtu(const CellOutput<2> &, const std::string &);
  template std::string
  write_vtu(const CellOutput<3> &, const std::string &);
  template std::string
  write_vtu(const CellOutput<2> &, const std::string &, OutputFiles &);
  template std::string
  write_vtu(const CellOutput<3> &, const std::string &, OutputFiles &);
} // namespace MFD
