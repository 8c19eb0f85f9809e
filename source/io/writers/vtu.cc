#include <mfdeal/io/vtu.h>

#include <filesystem>

#include "base/communication.h"
#include "io/vtu_records.h"
#include "vtu_parts.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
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

      open_vtk_file(out, "UnstructuredGrid");
      out << "<FieldData>\n";
      for (const auto &[name, values] : records)
        if (!values.empty())
          write_array(out,
                      field_name(name),
                      values,
                      1,
                      concatenate(" NumberOfTuples=\"", values.size(), '"'));
      out << "</FieldData>\n";
      open_piece(out, coordinates, mesh.n_cells());
      write_cells(out, mesh, point_of_vertex, has_faces);
      out << "<PointData>\n";
      if (has_vertex_values)
        write_array(out, "u_nodal", vertex_values);
      out << "</PointData>\n<CellData>\n";
      for (const auto &field : output.fields())
        write_array(out, field.name, field.values, field.n_components);
      out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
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
    MPI_Comm         communicator      = output.mesh().communicator();
    const bool       has_vertex_values = on_any_rank(!output.vertex_values().empty(), communicator);
    const Mesh<dim> &fine              = output.mesh().finest();
    bool             has_polyhedra     = false;
    for (Index c = 0; c < fine.n_cells(); ++c)
      has_polyhedra = has_polyhedra || fine.shape(c) == Shape::polyhedron;
    const PieceLayout layout{has_vertex_values, on_any_rank(has_polyhedra, communicator)};
    ArrayNames        on_cells;
    for (const auto &field : output.fields())
      on_cells.emplace_back(field.name, field.n_components);
    return write_vtu_pieces(
      path,
      communicator,
      has_vertex_values ? ArrayNames{{"u_nodal", 1}} : ArrayNames(),
      on_cells,
      [&](std::ostream &out) { write_piece(out, output, layout); },
      files);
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
