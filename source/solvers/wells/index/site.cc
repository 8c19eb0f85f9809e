#include "site.h"

#include <deal.II/base/bounding_box.h>

namespace MFD::internal
{
  namespace
  {
    /// The greatest distance between two of the @p points.
    double
    diameter_of(const std::vector<Tensor<1, 2>> &points)
    {
      double square = 0;
      for (Index i = 0; i < points.size(); ++i)
        for (Index j = 0; j < i; ++j)
          square = std::max(square, (points[i] - points[j]).norm_square());
      return std::sqrt(square);
    }

    /// An agglomerate's nodes depend on the numbering, so all its fine vertices count.
    template <int dim>
    std::vector<Point<dim>>
    fine_vertices_of(const Mesh<dim> &mesh, const Index cell)
    {
      std::vector<Index> vertices;
      for_each_fine_cell(mesh, cell, [&](const Index part) {
        const auto own = mesh.finest().cell_vertices(part);
        vertices.insert(vertices.end(), own.begin(), own.end());
      });
      sort_unique(vertices);
      std::vector<Point<dim>> points;
      points.reserve(vertices.size());
      for (const Index v : vertices)
        points.push_back(mesh.vertices()[v]);
      return points;
    }

    /// In the metric of the tiny value that stands for a zero in @p K, a cell would be a needle. So
    /// that value is raised until the cell with these @p vertices is flat along the axis.
    template <int dim>
    SymmetricTensor<2, dim>
    without_zeros(const SymmetricTensor<2, dim> &K, const std::vector<Point<dim>> &vertices)
    {
      constexpr double flatness = 0.4; // thickness over width, at which the layers always count

      const auto extent_along = [&](const Tensor<1, dim> &axis) {
        double least = 0, greatest = 0;
        for (const Point<dim> &vertex : vertices)
          {
            least    = std::min(least, (vertex - vertices[0]) * axis);
            greatest = std::max(greatest, (vertex - vertices[0]) * axis);
          }
        return greatest - least;
      };
      const auto axes    = principal_axes(K);
      double     slowest = 0;
      for (const auto &[value, axis] : axes)
        if (!stands_for_zero(value, K))
          slowest = std::max(slowest, std::pow(extent_along(axis), 2) / value);
      SymmetricTensor<2, dim> raised = K;
      for (const auto &[value, axis] : axes)
        if (stands_for_zero(value, K))
          raised += (std::pow(extent_along(axis) / flatness, 2) / slowest - value) *
                    dealii::symmetrize(dealii::outer_product(axis, axis));
      return raised;
    }
  } // namespace

  template <int dim>
  Site<dim>::Site(const Mesh<dim>               &mesh,
                  const Perforation<dim>        &perforation,
                  const OpenInterval<dim>       &interval,
                  const SymmetricTensor<2, dim> &K)
    : Perforation<dim>(perforation)
    , half_way(0.5 * perforation.span * interval.direction())
  {
    constexpr double inward_share = 1e-4; // well above the tolerance of holds()
    inside = this->middle + inward_share * (mesh.centroid(this->cell) - this->middle);

    const std::vector<Point<dim>> vertices = fine_vertices_of(mesh, this->cell);
    const LineSource<dim>         source(interval, shape = without_zeros(K, vertices));
    map                 = source.map;
    well_radius         = source.radius;
    effective_radius    = source.radius * std::exp(-interval.skin);
    resistance_per_skin = source.drop_per_log_distance() / (source.scale * this->length);
    std::vector<Tensor<1, 2>> section;
    for (const Point<dim> &vertex : vertices)
      {
        const Tensor<1, dim> y = map * (vertex - this->middle);
        half_length            = std::max(half_length, std::abs(y[dim - 1]));
        section.push_back(LineSource<dim>::across(y));
      }
    width         = diameter_of(section);
    crossing_time = width * width / (8 * source.scale); // h^2 / (4 k) on a square

    // That takes three rings of cells, or six in 2D, where they are cheap.
    constexpr double radius_in_widths = dim == 2 ? 4 : 1.8;
    // Beyond each end of the cell, in its half lengths: a little more than the next layer.
    constexpr double further_length = 2.1;
    // The flow of a wide well is spread about as far as its effective radius.
    constexpr double radius_in_well_radii = 3;
    radius            = std::max(radius_in_widths * width, radius_in_well_radii * effective_radius);
    patch_half_length = half_length + std::min(further_length * half_length, radius);
    column_half_length = std::max(patch_half_length, half_length + column_reach * width);
  }

  template <int dim>
  std::vector<Index>
  cells_around(const Mesh<dim> &mesh, const Site<dim> &site, const double half_length)
  {
    std::vector<char> is_within(mesh.n_vertices());
    for (Index v = 0; v < mesh.n_vertices(); ++v)
      is_within[v] = site.is_within(mesh.vertices()[v], half_length);
    std::vector<Index> cells;
    for (Index c = 0; c < mesh.finest().n_cells(); ++c)
      if (const auto vertices = mesh.finest().cell_vertices(c); std::any_of(
            vertices.begin(), vertices.end(), [&](const Index v) { return is_within[v]; }))
        cells.push_back(mesh.parent(c));
    sort_unique(cells);
    return cells;
  }

#define INSTANTIATE(dim)     \
  template struct Site<dim>; \
  template std::vector<Index> cells_around(const Mesh<dim> &, const Site<dim> &, double);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
