#include <mfdeal/base/exceptions.h>
#include <mfdeal/local/quadrature.h>

#include <deal.II/base/geometry_info.h>
#include <deal.II/base/quadrature_lib.h>

#include <optional>

#include "cube_points.h"
#include "grid/linear_fit.h"
#include "grid/traversal.h"
#include "simplex_rule.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int n>
    SimplexRule<n>
    degree_2_rule()
    {
      const double   small = (n + 1 - std::sqrt(n + 1.)) / (n * (n + 1));
      SimplexRule<n> rule(n);
      for (unsigned int q = 0; q < n; ++q)
        {
          rule[q].first.fill(small);
          rule[q].first[q] = 1 - (n - 1) * small;
          rule[q].second   = 1. / n;
        }
      return rule;
    }

    unsigned int
    checked_degree(const Exactness exactness)
    {
      AssertThrow(exactness.degree <= highest_rule_degree,
                  ExcInput("No quadrature is exact beyond the degree ", highest_rule_degree, "."));
      return exactness.degree;
    }

    /// A Gauss point of the reference cube, with the multilinear shape functions in VTK's order.
    template <int dim>
    struct CubePoint
    {
      static constexpr unsigned int         n_corners = 1U << unsigned(dim);
      double                                weight;
      std::array<double, n_corners>         values;
      std::array<Tensor<1, dim>, n_corners> gradients;
    };

    template <int dim>
    std::vector<CubePoint<dim>>
    cube_rule(const unsigned int n_per_axis)
    {
      using Cube = dealii::GeometryInfo<dim>;
      const dealii::QGauss<dim>   gauss(n_per_axis);
      std::vector<CubePoint<dim>> rule(gauss.size());
      for (unsigned int q = 0; q < gauss.size(); ++q)
        for (unsigned int v = 0; v < Cube::vertices_per_cell; ++v)
          {
            const unsigned int corner = info(Shape::hexahedron).deal_ii_vertex[v];
            rule[q].weight            = gauss.weight(q);
            rule[q].values[v]         = Cube::d_linear_shape_function(gauss.point(q), corner);
            rule[q].gradients[v] = Cube::d_linear_shape_function_gradient(gauss.point(q), corner);
          }
      return rule;
    }

    /// The fast rule of a quadrilateral or hexahedron. It skips the Jacobians, and recenters
    /// instead.
    template <int dim>
    void
    add_fast_cube(const Mesh<dim>                   &mesh,
                  const Index                        cell,
                  std::vector<QuadraturePoint<dim>> &points)
    {
      const auto           vertices = mesh.cell_vertices(cell);
      const Point<dim>    &centroid = mesh.centroid(cell);
      const Tensor<1, dim> shift    = vertex_mean(mesh.vertices(), vertices, centroid);
      const double         weight   = mesh.measure(cell) / CubePoint<dim>::n_corners;
      for (const Tensor<1, dim> &offset : cube_gauss_points<dim>(
             [&](const unsigned int v) { return mesh.vertices()[vertices[v]] - centroid - shift; }))
        points.push_back({centroid + offset, weight});
    }

    /// Maps 3^dim Gauss points into one.
    template <int dim>
    void
    add_accurate_cube(const Mesh<dim>                   &mesh,
                      const Index                        cell,
                      std::vector<QuadraturePoint<dim>> &points)
    {
      static const auto                                     rule     = cube_rule<dim>(3);
      const Point<dim>                                     &centroid = mesh.centroid(cell);
      std::array<Tensor<1, dim>, CubePoint<dim>::n_corners> corners;
      for (unsigned int v = 0; v < corners.size(); ++v)
        corners[v] = mesh.vertices()[mesh.cell_vertices(cell)[v]] - centroid;
      for (const CubePoint<dim> &gauss : rule)
        {
          Tensor<1, dim> offset;
          Tensor<2, dim> jacobian;
          for (unsigned int v = 0; v < corners.size(); ++v)
            {
              offset += gauss.values[v] * corners[v];
              jacobian += dealii::outer_product(corners[v], gauss.gradients[v]);
            }
          points.push_back({centroid + offset, gauss.weight * dealii::determinant(jacobian)});
        }
    }

    /// Adds Gauss points that are exact up to this @p degree, if the quadrilateral or hexahedron is
    /// an affine image of a cube. Returns whether it is.
    template <int dim>
    bool
    add_affine_cube(const CellAccessor<dim>           &cell,
                    const unsigned int                 degree,
                    std::vector<QuadraturePoint<dim>> &points)
    {
      Tensor<2, dim> edges;
      for (unsigned int d = 0; d < dim; ++d)
        edges[d] = cell.vertex(d == 0 ? 1 : d + 2) - cell.vertex(0);
      const double volume = dealii::determinant(edges);
      if (!(volume > 0))
        return false;
      // In units of the edges. A cell this close to such an image differs only by rounding.
      constexpr double     most_deviation = 1e-11;
      const Tensor<2, dim> inverse        = dealii::invert(edges);
      for (unsigned int v = 0; v < CubePoint<dim>::n_corners; ++v)
        if (((cell.vertex(v) - cell.vertex(0)) * inverse -
             dealii::GeometryInfo<dim>::unit_cell_vertex(info(Shape::hexahedron).deal_ii_vertex[v]))
              .norm() > most_deviation)
          return false;
      static const auto rules = [] {
        std::vector<dealii::QGauss<dim>> all;
        for (unsigned int n = 1; n <= highest_rule_degree / 2 + 1; ++n)
          all.emplace_back(n);
        return all;
      }();
      const dealii::QGauss<dim> &rule = rules[degree / 2];
      for (unsigned int q = 0; q < rule.size(); ++q)
        points.push_back({cell.vertex(0) + Tensor<1, dim>(rule.point(q)) * edges,
                          rule.weight(q) * cell.measure()});
      return true;
    }
  } // namespace

  template <int dim>
  CellQuadrature<dim>::CellQuadrature(const Exactness exactness)
    : accuracy(Accuracy::exact)
    , degree(checked_degree(exactness))
  {
  }

  template <int dim>
  FaceQuadrature<dim>::FaceQuadrature(const Exactness exactness)
    : accuracy(Accuracy::exact)
    , degree(checked_degree(exactness))
  {
  }

  template <int n>
  const SimplexRule<n> &
  internal::simplex_rule(const Accuracy accuracy)
  {
    static const SimplexRule<n> fast = degree_2_rule<n>(), &accurate = exact_simplex_rule<n>(5);
    return accuracy == Accuracy::fast ? fast : accurate;
  }

  template <int dim>
  const std::vector<QuadraturePoint<dim>> &
  CellQuadrature<dim>::reinit(const CellAccessor<dim> &cell)
  {
    points.clear();
    for_each_fine_cell(cell.mesh(), cell.index(), [&](const Index part) {
      add_fine_cell(cell.mesh().finest(), part);
    });
    return points;
  }

  template <int dim>
  void
  CellQuadrature<dim>::add_fine_cell(const Mesh<dim> &mesh, const Index cell)
  {
    const auto add_simplex = [&](const Point<dim> &apex, const auto &corners, const double volume) {
      for (const auto &[coordinates, weight] :
           degree ? exact_simplex_rule<dim + 1>(*degree) : simplex_rule<dim + 1>(accuracy))
        points.push_back({apex + combine<dim>(corners, coordinates), weight * volume});
    };

    const bool is_cube = info(mesh.shape(cell)).n_vertices == CubePoint<dim>::n_corners;
    if (is_cube && degree && add_affine_cube<dim>({mesh, cell}, *degree, points))
      return;
    if (is_cube && accuracy != Accuracy::exact)
      (accuracy == Accuracy::fast ? add_fast_cube<dim> :
                                    add_accurate_cube<dim>)(mesh, cell, points);
    else if (mesh.cell_vertices(cell).size() == dim + 1)
      {
        const CellAccessor<dim>         simplex(mesh, cell);
        std::array<Tensor<1, dim>, dim> edges;
        for (unsigned int i = 0; i < dim; ++i)
          edges[i] = simplex.vertex(i) - simplex.vertex(dim);
        add_simplex(simplex.vertex(dim), edges, simplex.measure());
      }
    else
      for_each_cone(mesh, cell, [&](const Facet<dim> &facet, Index) {
        add_simplex(mesh.centroid(cell), facet.corners, facet.cone_volume());
      });
  }

  template <int dim>
  const std::vector<QuadraturePoint<dim>> &
  FaceQuadrature<dim>::reinit(const Mesh<dim> &mesh, const Index face)
  {
    const auto        vertices = mesh.face_vertices(face);
    const Point<dim> &origin   = mesh.vertices()[vertices[0]];
    n_vertices                 = vertices.size();
    points.clear();
    normals.clear();
    shape_values.clear();
    std::optional<LinearFit<dim>> fit;
    if (mesh.is_agglomerated())
      fit.emplace(mesh.vertices(), vertices);

    for_each_facet(mesh, face, origin, [&](const Facet<dim> &facet, const double area) {
      if (area == 0)
        return;
      for (const auto &[coordinates, weight] :
           degree ? exact_simplex_rule<dim>(*degree) : simplex_rule<dim>(accuracy))
        {
          const Point<dim> point = origin + combine<dim>(facet.corners, coordinates);
          points.push_back({point, weight * area});
          normals.push_back(facet.area_vector / area);
          for (const Index v : vertices)
            {
              double value =
                fit ? 1. / n_vertices + fit->gradient(mesh.vertices()[v]) * fit->offset(point) : 0;
              for (unsigned int i = 0; i < dim && !fit; ++i)
                value += facet.vertices[i] == v             ? coordinates[i] :
                         facet.vertices[i] == invalid_index ? coordinates[i] / n_vertices :
                                                              0;
              shape_values.push_back(value);
            }
        }
    });
    return points;
  }

  template const SimplexRule<2> &internal::simplex_rule<2>(Accuracy);
  template const SimplexRule<3> &internal::simplex_rule<3>(Accuracy);
  template const SimplexRule<4> &internal::simplex_rule<4>(Accuracy);
  template class CellQuadrature<2>;
  template class CellQuadrature<3>;
  template class FaceQuadrature<2>;
  template class FaceQuadrature<3>;
} // namespace MFD
