#include "overlaps.h"

#include <boost/container/static_vector.hpp>

#include "grid/box_tree.h"

namespace MFD::internal
{
  namespace
  {
    template <int dim>
    using Polygon = boost::container::static_vector<Tensor<1, dim>, 24>;

    /// The part of @p polygon on the side of the plane through @p point that @p inward points to.
    template <int dim>
    Polygon<dim>
    clip(const Polygon<dim> &polygon, const Tensor<1, dim> &point, const Tensor<1, dim> &inward)
    {
      Polygon<dim> rest;
      for (Index i = 0; i < polygon.size(); ++i)
        {
          const auto  &a = polygon[i], &b = polygon[(i + 1) % polygon.size()];
          const double here = (a - point) * inward, next = (b - point) * inward;
          if (here >= 0)
            rest.push_back(a);
          if ((here < 0) != (next < 0) && (dim == 3 || i == 0))
            rest.push_back(a + here / (here - next) * (b - a));
        }
      return rest;
    }

    /// The area of the facet @p a that the facet @p b covers when seen along the unit @p normal,
    /// and the integral of their distance over it. Facets that fold back count as negative.
    template <int dim>
    std::array<double, 2>
    cover(const Facet<dim> &a, const Facet<dim> &b, const Tensor<1, dim> &normal)
    {
      const double facing = a.area_vector * normal;
      if (std::abs(facing) <= 1e-6 * a.area_vector.norm())
        return {};
      Polygon<dim> part(b.corners.begin(), b.corners.end());
      for (unsigned int i = 0; i < dim; ++i)
        {
          Tensor<1, dim> inward = a.corners[(i + 1) % dim] - a.corners[i];
          if constexpr (dim == 3)
            inward = facing * dealii::cross_product_3d(normal, inward);
          part = clip(part, a.corners[i], inward);
        }
      if (part.size() < dim)
        return {};
      double area = 0, distance = 0;
      if constexpr (dim == 2)
        area = std::abs(dealii::cross_product_2d(part[1] - part[0]) * normal);
      else
        for (Index i = 2; i < part.size(); ++i)
          area -= 0.5 * dealii::cross_product_3d(part[i - 1] - part[0], part[i] - part[0]) * normal;
      for (const auto &point : part)
        distance += std::abs((point - a.corners[0]) * a.area_vector / facing) / part.size();
      return {facing > 0 ? area : -area, std::abs(area) * distance};
    }

    /// The vertices of @p b that are none of @p a, but in line with one of its edges.
    template <int dim>
    Index
    count_in_line(const std::vector<Point<dim>> &vertices, const Wall<dim> &a, const Wall<dim> &b)
    {
      const double tolerance = 1e-3 * std::min(a.size, b.size);
      return std::count_if(b.loop.begin(), b.loop.end(), [&](const Index v) {
        bool is_in_line = false;
        for (Index i = 0; i < a.loop.size(); ++i)
          {
            const Point<dim>    &start  = vertices[a.loop[i]];
            const Tensor<1, dim> way    = vertices[a.loop[(i + 1) % a.loop.size()]] - start,
                                 offset = vertices[v] - start;
            if (offset.norm() <= tolerance)
              return false;
            is_in_line =
              is_in_line || (offset - offset * way / way.norm_square() * way).norm() <= tolerance;
          }
        return is_in_line;
      });
    }

    /// Whether two walls hang on the same straight lines, as on the pillars of a fault.
    template <int dim>
    bool
    share_pillars(const std::vector<Point<dim>> &vertices, const Wall<dim> &a, const Wall<dim> &b)
    {
      return dim == 3 && count_in_line(vertices, a, b) + count_in_line(vertices, b, a) >= 2;
    }

    /// The area in which two walls touch.
    template <int dim>
    double
    contact_area(const std::vector<Point<dim>> &vertices, const Wall<dim> &a, const Wall<dim> &b)
    {
      const Tensor<1, dim> normal = a.area / a.area.norm();
      double               area = 0, volume = 0;
      for_each_facet<dim>(vertices, a.loop, a.center, [&](const Facet<dim> &own) {
        for_each_facet<dim>(vertices, b.loop, a.center, [&](const Facet<dim> &other) {
          const auto [its_area, its_volume] = cover(own, other, normal);
          area += its_area;
          volume += its_volume;
        });
      });
      const double tolerance = std::min(a.tolerance + b.tolerance, 0.4 * std::min(a.size, b.size));
      if (area <= 1e-7 * std::min(a.area.norm(), b.area.norm()))
        return 0;
      // Parts of one twisted surface may lie further apart than their own warp shows.
      double radius = 0;
      for (const Index v : a.loop)
        radius = std::max(radius, a.center.distance(vertices[v]));
      return volume <= tolerance * area ||
                 (volume <= 0.02 * radius * area && share_pillars(vertices, a, b)) ?
               area :
               0;
    }

    /// Whether the vertices of two walls lie on each other, or across a gap.
    template <int dim>
    bool
    is_slit(const std::vector<Point<dim>> &vertices, const Wall<dim> &a, const Wall<dim> &b)
    {
      if (a.loop.size() != b.loop.size())
        return false;
      const double skew = share_pillars(vertices, a, b) ? 0 : 1; // a gap may lean
      return std::all_of(a.loop.begin(), a.loop.end(), [&](const Index v) {
        return std::any_of(b.loop.begin(), b.loop.end(), [&](const Index w) {
          const Tensor<1, dim> way    = vertices[v] - vertices[w];
          const Tensor<1, dim> across = a.normal_part(way);
          return (way - across).norm() <= 1e-3 * std::min(a.size, b.size) + skew * across.norm();
        });
      });
    }
  } // namespace

  template <int dim>
  std::vector<Overlap>
  find_overlaps(const std::vector<Point<dim>> &vertices, const std::vector<Wall<dim>> &walls)
  {
    BoxTree<dim> tree;
    for (const Wall<dim> &wall : walls)
      tree.add(vertices, wall.loop, wall.tolerance);
    std::vector<Overlap> overlaps;
    for (Index w = 0; w < walls.size(); ++w)
      for (const Index other : tree.boxes_near(w))
        if (const Wall<dim> &a = walls[w], &b = walls[other];
            other > w && a.cell != b.cell &&
            a.area * b.area < -0.9 * a.area.norm() * b.area.norm() && !is_slit(vertices, a, b))
          if (const double area = contact_area(vertices, a, b); area > 0)
            overlaps.push_back({{w, other}, area});
    return overlaps;
  }

  template std::vector<Overlap>
  find_overlaps(const std::vector<Point<2>> &, const std::vector<Wall<2>> &);
  template std::vector<Overlap>
  find_overlaps(const std::vector<Point<3>> &, const std::vector<Wall<3>> &);
} // namespace MFD::internal
