#include <mfdeal/numerics/errors.h>

#include <mutex>

#include "base/threads.h"
#include "error_sums.h"
#include "grid/traversal.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The errors against reference(fine_cell, point), which returns a value and a gradient. It may
    /// be a polynomial of the @p reference_degree.
    template <int dim, typename Reference>
    Errors
    compare(const Mesh<dim>              &mesh,
            const Solution<dim>          &solution,
            const TensorCoefficient<dim> &K,
            const unsigned int            reference_degree,
            const Reference              &reference)
    {
      check_solution(mesh, solution);
      if (solution.fine)
        return compare(mesh.finest(), *solution.fine, K, reference_degree, reference);
      std::map<Index, std::array<ErrorSums<dim>, 2>> sums_by_range;
      std::mutex                                     mutex;
      const auto sum_range = [&](const Index begin, const Index end) {
        ErrorSums<dim> at_centroids, integrated;
        auto           quadrature = norm_quadrature<CellQuadrature<dim>>(
          std::max(solution.polynomials.degree, reference_degree));
        for (Index c = begin; c < end; ++c)
          {
            if (!solution.is_active(c))
              continue;
            const CellAccessor<dim> cell(mesh, c);
            const Point<dim>       &centroid = cell.centroid();
            Index                   nearest  = invalid_index;
            for_each_fine_cell(mesh, c, [&](const Index index) {
              const CellAccessor<dim> part(mesh.finest(), index);
              if (nearest == invalid_index || centroid.distance(part.centroid()) <
                                                centroid.distance(mesh.finest().centroid(nearest)))
                nearest = index;
              for (const auto &[point, weight] : quadrature.reinit(part))
                {
                  const auto [value, gradient] = reference(part, point);
                  integrated.add(weight,
                                 solution.value(cell, point),
                                 solution.gradient(cell, point),
                                 value,
                                 gradient,
                                 K.value(part, point));
                }
            });
            const auto [value, gradient] = reference({mesh.finest(), nearest}, centroid);
            at_centroids.add(cell.measure(),
                             solution.value(cell, centroid),
                             solution.gradient(cell, centroid),
                             value,
                             gradient,
                             dealii::unit_symmetric_tensor<dim>());
          }
        const std::lock_guard lock(mutex);
        sums_by_range[begin] = {at_centroids, integrated};
      };
      collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), sum_range); });

      ErrorSums<dim> at_centroids, integrated;
      for (const auto &[begin, sums] : sums_by_range)
        {
          at_centroids.add(sums[0]);
          integrated.add(sums[1]);
        }
      const auto [value, gradient] = at_centroids.relative_errors(mesh.communicator());
      const auto [l2, energy]      = integrated.relative_errors(mesh.communicator());
      return {value, gradient, l2, energy};
    }
  } // namespace

  template <int dim>
  Tensor<1, dim>
  ExactSolution<dim>::gradient_in(const CellAccessor<dim> &cell, const Point<dim> &point) const
  {
    if (gradient)
      return gradient(point);
    // The step stays well inside the cell along each axis, since u may have kinks between cells.
    Tensor<1, dim> result;
    for (unsigned int d = 0; d < dim; ++d)
      {
        double extent = 0;
        for (unsigned int v = 0; v < cell.n_vertices(); ++v)
          extent = std::max(extent, std::abs(cell.vertex(v)[d] - cell.centroid()[d]));
        Point<dim> ahead = point, behind = point;
        ahead[d] += 1e-4 * extent;
        behind[d] -= 1e-4 * extent;
        result[d] = (value(ahead) - value(behind)) / (ahead[d] - behind[d]);
      }
    return result;
  }

  template <int dim>
  Errors
  compute_errors(const Mesh<dim>              &mesh,
                 const Solution<dim>          &solution,
                 const ExactSolution<dim>     &exact,
                 const TensorCoefficient<dim> &K)
  {
    return compare(
      mesh, solution, K, 1, [&](const CellAccessor<dim> &cell, const Point<dim> &point) {
        return std::pair(exact.value(point), exact.gradient_in(cell, point));
      });
  }

  template <int dim>
  Errors
  compute_differences(const Mesh<dim>              &mesh,
                      const Solution<dim>          &solution,
                      const Mesh<dim>              &reference_mesh,
                      const Solution<dim>          &reference,
                      const TensorCoefficient<dim> &K)
  {
    AssertThrow(&mesh.finest() == &reference_mesh.finest(),
                ExcInput("Only solutions over the same finest mesh can be compared."));
    check_solution(reference_mesh, reference);
    if (reference.fine)
      return compute_differences(mesh, solution, mesh.finest(), *reference.fine, K);
    return compare(
      mesh,
      solution,
      K,
      reference.polynomials.degree,
      [&](const CellAccessor<dim> &cell, const Point<dim> &point) {
        const CellAccessor<dim> parent(reference_mesh, reference_mesh.parent(cell.index()));
        return std::pair(reference.value(parent, point), reference.gradient(parent, point));
      });
  }

#define INSTANTIATE(dim)                                          \
  template struct ExactSolution<dim>;                             \
  template Errors compute_errors(const Mesh<dim> &,               \
                                 const Solution<dim> &,           \
                                 const ExactSolution<dim> &,      \
                                 const TensorCoefficient<dim> &); \
  template Errors compute_differences(const Mesh<dim> &,          \
                                      const Solution<dim> &,      \
                                      const Mesh<dim> &,          \
                                      const Solution<dim> &,      \
                                      const TensorCoefficient<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
