#include "star_center.h"

#include <deal.II/base/symmetric_tensor.h>

#include <boost/container/flat_map.hpp>

namespace MFD::internal
{
  namespace
  {
    /// What a gradient costs on the simplices about @p point, up to a factor; infinite if one has
    /// no volume.
    template <int dim>
    double
    stiffness(const std::vector<Facet<dim>> &facets, const Tensor<1, dim> &point)
    {
      double sum = 0;
      for (const Facet<dim> &facet : facets)
        {
          const Tensor<1, dim> way    = facet.corners[0] - point;
          const double         volume = facet.area_vector * way;
          if (!(volume > 1e-14 * facet.area_vector.norm() * way.norm()))
            return HUGE_VAL;
          sum += facet.area_vector.norm_square() / volume;
        }
      return sum;
    }

    /// The mean of those corners that have the most area around them.
    template <int dim>
    Tensor<1, dim>
    between_large_faces(const std::vector<Facet<dim>> &facets, const std::vector<Index> &faces)
    {
      // Each corner's place, and the area vector around it. Top and bottom cancel where they meet.
      boost::container::flat_map<GlobalIndex, std::array<Tensor<1, dim>, 2>> corners;
      double                                                                 total_area = 0;
      for (Index t = 0; t < facets.size(); ++t)
        for (unsigned int i = 0; i < dim; ++i)
          {
            auto &[place, area] = corners[corner_name(facets[t], faces[t], i)];
            place               = facets[t].corners[i];
            area += facets[t].area_vector;
            total_area += facets[t].area_vector.norm();
          }
      Tensor<1, dim> sum;
      double         total_weight = 0;
      for (const auto &[name, corner] : corners)
        {
          const double weight =
            dealii::Utilities::fixed_power<8>((corner[1] / total_area).norm_square());
          sum += weight * corner[0];
          total_weight += weight;
        }
      return sum / total_weight;
    }
  } // namespace

  // A linear program, by Newton's method on its barrier: the greatest depth below all facets.
  template <int dim>
  std::optional<Tensor<1, dim>>
  deepest_point(const std::vector<Facet<dim>> &facets)
  {
    std::vector<std::pair<Tensor<1, dim>, double>> planes;
    double                                         size = 0;
    for (const Facet<dim> &facet : facets)
      {
        if (facet.area_vector.norm_square() == 0)
          return {};
        const Tensor<1, dim> normal = facet.area_vector / facet.area_vector.norm();
        planes.emplace_back(normal, normal * facet.corners[0]);
        size = std::max(size, facet.corners[0].norm());
      }
    Tensor<1, dim> point;
    double         depth = -2 * size;
    // At its minimum, the barrier's depth is within this gap of the greatest.
    for (double gap = size; gap > 1e-13 * size && depth > -4 * gap; gap /= 3)
      {
        double decrement = 1;
        for (unsigned int step = 0; step < 100 && decrement > 0.1; ++step)
          {
            double         weights = 0, excess = double(planes.size()) / gap;
            Tensor<1, dim> mean, force;
            for (const auto &[normal, height] : planes)
              {
                const double push = 1 / (height - normal * point - depth);
                weights += push * push;
                mean += push * push * normal;
                force -= push * normal;
                excess -= push;
              }
            mean /= weights;
            Tensor<2, dim> hessian;
            for (const auto &[normal, height] : planes)
              {
                const Tensor<1, dim> row = (normal - mean) / (height - normal * point - depth);
                hessian += dealii::outer_product(row, row);
              }
            for (unsigned int d = 0; d < dim; ++d)
              hessian[d][d] *= 1 + 1e-12;
            const Tensor<1, dim> move = dealii::invert(hessian) * (force - excess * mean);
            const double         rise = excess / weights - mean * move;
            decrement                 = std::sqrt(std::abs(move * force + rise * excess));
            point += move / (1 + decrement);
            depth += rise / (1 + decrement);
          }
        if (depth > gap)
          break;
      }
    return stiffness(facets, point) < HUGE_VAL ? std::optional(point) : std::nullopt;
  }

  template <int dim>
  std::optional<Tensor<1, dim>>
  star_center(const std::vector<Facet<dim>> &facets, const std::vector<Index> &faces)
  {
    const Tensor<1, dim> aligned = between_large_faces(facets, faces), origin;
    const double at_aligned = stiffness(facets, aligned), at_origin = stiffness(facets, origin);
    if (std::isinf(std::min(at_aligned, at_origin)))
      return deepest_point(facets);
    return at_aligned < 1.5 * at_origin ? aligned : origin;
  }

#define INSTANTIATE(dim)                                                                     \
  template std::optional<Tensor<1, (dim)>> deepest_point(const std::vector<Facet<(dim)>> &); \
  template std::optional<Tensor<1, (dim)>> star_center(const std::vector<Facet<(dim)>> &,    \
                                                       const std::vector<Index> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
