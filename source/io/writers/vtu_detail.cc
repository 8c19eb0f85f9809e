#include <mfdeal/io/vtu.h>

#include <deal.II/base/geometry_info.h>
#include <deal.II/base/quadrature_lib.h>

#include "grid/traversal.h"
#include "vtu_parts.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The parts into which the cells are cut, each cell with points of its own.
    template <int dim>
    class DetailPiece
    {
    public:
      DetailPiece(const Mesh<dim> &mesh, const Solution<dim> &solution)
        : mesh(mesh)
        , solution(solution)
        , n_cuts(std::max(solution.polynomials.degree, 1U))
      {
        for (const auto &cell : mesh.finest().active_cell_iterators())
          if (solution.is_active(mesh.parent(cell.index())))
            add_cell(cell);
      }

      void
      write(std::ostream &out) const
      {
        open_vtk_file(out, "UnstructuredGrid");
        open_piece(out, coordinates, types.size());
        out << "<Cells>\n";
        write_array(out, "connectivity", connectivity);
        write_array(out, "offsets", offsets);
        write_array(out, "types", types);
        out << "</Cells>\n<PointData>\n";
        write_array(out, "u", values);
        write_array(out, "grad_u", gradients, 3);
        out << "</PointData>\n<CellData>\n";
        write_array(out, "cell", owners);
        out << "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n";
      }

    private:
      static constexpr unsigned int n_corners = 1U << unsigned(dim);

      void
      add_cell(const CellAccessor<dim> &cell)
      {
        if (info(cell.mesh().shape(cell.index())).n_vertices == n_corners)
          return add_cube(cell);
        if (cell.n_vertices() == dim + 1 && cell.mesh().shape(cell.index()) != Shape::polyhedron)
          {
            std::array<Point<dim>, dim + 1> corners;
            for (unsigned int v = 0; v <= dim; ++v)
              corners[v] = cell.vertex(v);
            return add_simplex(cell, corners);
          }
        for_each_cone(cell.mesh(), cell.index(), [&](const Facet<dim> &facet, const Index face) {
          std::array<Point<dim>, dim + 1> corners;
          corners[0] = cell.centroid();
          for (unsigned int v = 0; v < dim; ++v)
            corners[v + 1] = cell.centroid() + facet.corners[v];
          if (cell.mesh().face_sign(cell.index(), face) < 0)
            std::swap(corners[1], corners[2]);
          add_simplex(cell, corners);
        });
      }

      /// Cuts it along each axis.
      void
      add_cube(const CellAccessor<dim> &cell)
      {
        const auto                  &order = info(Shape::hexahedron).deal_ii_vertex;
        const dealii::QIterated<dim> lattice(dealii::QTrapezoid<1>(), n_cuts);
        const std::int64_t           first = std::int64_t(values.size());
        for (const Point<dim> &unit : lattice.get_points())
          {
            Tensor<1, dim> offset;
            for (unsigned int v = 0; v < n_corners; ++v)
              offset += dealii::GeometryInfo<dim>::d_linear_shape_function(unit, order[v]) *
                        (cell.vertex(v) - cell.centroid());
            add_point(cell, cell.centroid() + offset);
          }
        for (Index q = 0; q < lattice.size(); ++q)
          if (const double *const unit = &lattice.point(q)[0];
              *std::max_element(unit, unit + dim) < 1 - 0.5 / n_cuts)
            {
              for (unsigned int v = 0; v < n_corners; ++v)
                {
                  std::int64_t &point = connectivity.emplace_back(first + q);
                  for (unsigned int d = 0, stride = 1; d < dim; ++d, stride *= n_cuts + 1)
                    point += (order[v] >> d & 1U) * stride;
                }
              close_part(cell, info(cell.mesh().shape(cell.index())).vtk_type);
            }
      }

      /// Adds VTK's quadratic triangle or tetrahedron.
      void
      add_simplex(const CellAccessor<dim> &cell, const std::array<Point<dim>, dim + 1> &corners)
      {
        constexpr std::array<std::array<unsigned int, 2>, 6> edges = {
          {{0, 1}, {1, 2}, {2, 0}, {0, 3}, {1, 3}, {2, 3}}};
        constexpr std::uint8_t vtk_type = dim == 2 ? 22 : 24;
        for (const Point<dim> &corner : corners)
          connectivity.push_back(add_point(cell, corner));
        for (unsigned int e = 0; e < dim * (dim + 1) / 2; ++e)
          connectivity.push_back(
            add_point(cell, (corners[edges[e][0]] + corners[edges[e][1]]) / 2));
        close_part(cell, vtk_type);
      }

      std::int64_t
      add_point(const CellAccessor<dim> &cell, const Point<dim> &point)
      {
        const CellAccessor<dim> whole(mesh, mesh.parent(cell.index()));
        const Tensor<1, dim>    gradient = solution.gradient(whole, point);
        for (unsigned int d = 0; d < 3; ++d)
          {
            coordinates.push_back(d < dim ? point[d] : 0);
            gradients.push_back(d < dim ? gradient[d] : 0);
          }
        values.push_back(solution.value(whole, point));
        return std::int64_t(values.size()) - 1;
      }

      void
      close_part(const CellAccessor<dim> &cell, const std::uint8_t type)
      {
        offsets.push_back(std::int64_t(connectivity.size()));
        types.push_back(type);
        owners.push_back(double(mesh.global_index(mesh.parent(cell.index()))));
      }

      const Mesh<dim>          &mesh;
      const Solution<dim>      &solution;
      const unsigned int        n_cuts;
      std::vector<double>       coordinates, values, gradients, owners;
      std::vector<std::int64_t> connectivity, offsets;
      std::vector<std::uint8_t> types;
    };
  } // namespace

  template <int dim>
  std::string
  write_detailed_vtu(const Mesh<dim>     &mesh,
                     const Solution<dim> &solution,
                     const std::string   &path,
                     OutputFiles         &files)
  {
    check_solution(mesh, solution);
    if (solution.fine)
      return write_detailed_vtu(mesh.finest(), *solution.fine, path, files);
    return write_vtu_pieces(
      path,
      mesh.communicator(),
      {{"u", 1}, {"grad_u", 3}},
      {{"cell", 1}},
      [&](std::ostream &out) { DetailPiece<dim>(mesh, solution).write(out); },
      files);
  }

  template <int dim>
  std::string
  write_detailed_vtu(const Mesh<dim> &mesh, const Solution<dim> &solution, const std::string &path)
  {
    OutputFiles files(mesh.communicator());
    std::string name = write_detailed_vtu(mesh, solution, path, files);
    files.commit();
    return name;
  }

#define INSTANTIATE(dim)                                                           \
  template std::string write_detailed_vtu(                                         \
    const Mesh<dim> &, const Solution<dim> &, const std::string &, OutputFiles &); \
  template std::string write_detailed_vtu(                                         \
    const Mesh<dim> &, const Solution<dim> &, const std::string &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
