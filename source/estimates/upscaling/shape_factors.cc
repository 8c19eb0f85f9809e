#include "shape_factors.h"

#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/triangulation.h>

#include "base/communication.h"
#include "grid/traversal.h"

namespace MFD::internal
{
  namespace
  {
    /// The geometric means of K along the axes of a @p sample, without its zeros.
    template <int dim>
    Tensor<1, dim>
    typical_values(const Sample<dim> &sample)
    {
      // The factors hardly change beyond this anisotropy, and the solves get harder.
      constexpr double     least_share = 1e-6;
      const Tensor<2, dim> axes        = axes_of(sample.shape);
      Tensor<1, dim>       values;
      for (unsigned int d = 0; d < dim; ++d)
        {
          std::vector<double> sums(2);
          for (Index c = 0; c < sample.mesh.n_cells(); ++c)
            if (const double k = axes[d] * sample.diffusion[c] * axes[d]; k > 0)
              {
                sums[0] += sample.mesh.measure(c) * std::log(k);
                sums[1] += sample.mesh.measure(c);
              }
          all_reduce(sums, MPI_SUM, sample.mesh.communicator());
          values[d] = sums[1] > 0 ? std::exp(sums[0] / sums[1]) : 0;
        }
      const double greatest = *std::max_element(&values[0], &values[0] + dim);
      for (unsigned int d = 0; d < dim; ++d)
        values[d] = greatest > 0 ? std::max(values[d] / greatest, least_share) : 1;
      return values;
    }

    /// The parallelepiped with the spans of a @p shape, on one rank.
    template <int dim>
    Sample<dim>
    parallelepiped(const SampleShape<dim> &shape)
    {
      // The flow turns near the sides, so the cells are thin there.
      constexpr std::array<double, 7> ticks = {0, 0.02, 0.15, 0.5, 0.85, 0.98, 1};
      Generators::Counts<dim>         counts;
      Point<dim>                      extent;
      for (unsigned int d = 0; d < dim; ++d)
        extent[d] = counts[d] = ticks.size() - 1;
      dealii::Triangulation<dim> box;
      Generators::box<dim>(box, counts, extent);
      CellList<dim> cells = to_cell_list(box);
      Generators::set_box_boundary_ids(cells);

      SampleShape<dim> own = shape;
      if (dealii::determinant(own.spans) < 0)
        own.spans[0] *= -1;
      own.volume = dealii::determinant(own.spans);
      own.areas  = own.volume * dealii::transpose(dealii::invert(own.spans));
      for (Point<dim> &vertex : cells.vertices)
        {
          for (unsigned int d = 0; d < dim; ++d)
            vertex[d] = ticks.at(std::lround(vertex[d]));
          vertex = Point<dim>(vertex * own.spans);
        }
      return {Mesh<dim>(std::move(cells)), {}, Conditions::fixed, own};
    }
  } // namespace

  template <int dim>
  bool
  ShapeFactors<dim>::are_needed(const Sample<dim> &sample)
  {
    const Mesh<dim>     &mesh = sample.mesh;
    const Tensor<2, dim> axes = axes_of(sample.shape);
    // For each side, the greatest place along its axis, and the negative of the least.
    std::vector<double> extremes(4 * dim, -HUGE_VAL);
    for_each_boundary_face(mesh, [&](const Index f) {
      if (const BoundaryId id = mesh.boundary_id(f); id < Sample<dim>::wall)
        for (const Index v : mesh.face_vertices(f))
          {
            const double place   = mesh.vertices()[v] * axes[id / 2];
            extremes[2 * id]     = std::max(extremes[2 * id], place);
            extremes[2 * id + 1] = std::max(extremes[2 * id + 1], -place);
          }
    });
    all_reduce(extremes, MPI_MAX, mesh.communicator());
    for (BoundaryId id = 0; id < 2 * dim; ++id)
      if (extremes[2 * id] + extremes[2 * id + 1] >
          2 * single_precision * sample.shape.spans[id / 2].norm())
        return true;
    return false;
  }

  template <int dim>
  ShapeFactors<dim>::ShapeFactors(const Sample<dim> &sample,
                                  UpscalingTask<dim> task,
                                  const Measurement &measure)
    : sides(nearest_sides<dim>(sample.shape))
  {
    task.barriers    = {};
    task.connections = {};
    task.progress    = {};
    if (task.bracket)
      task.bracket = std::sqrt(1 + *task.bracket) - 1;
    const Tensor<1, dim> values = typical_values(sample);
    raise_to(sample, values, task, measure);
    // Holes and scarps belong to the rock, and not to the shape. Without them it conducts more.
    if (sample.mesh.boundary_ids().count(Sample<dim>::wall) > 0)
      raise_to(parallelepiped(sample.shape), values, task, measure);
  }

  template <int dim>
  void
  ShapeFactors<dim>::raise_to(Sample<dim>               reference,
                              const Tensor<1, dim>     &values,
                              const UpscalingTask<dim> &task,
                              const Measurement        &measure)
  {
    const Tensor<2, dim>    axes = axes_of(reference.shape);
    SymmetricTensor<2, dim> K;
    for (unsigned int d = 0; d < dim; ++d)
      K += values[d] * dealii::symmetrize(dealii::outer_product(axes[d], axes[d]));
    reference.diffusion.assign(reference.mesh.n_cells(), K);
    const auto                    own_sides = nearest_sides<dim>(reference.shape);
    const EffectiveDiffusion<dim> result    = measure(std::move(reference), task);
    for (unsigned int d = 0; d < dim; ++d)
      for (const auto kind : {&EffectiveDiffusion<dim>::mixed,
                              &EffectiveDiffusion<dim>::nodal,
                              &EffectiveDiffusion<dim>::lower,
                              &EffectiveDiffusion<dim>::upper})
        (factors.*kind)[d] = std::max(
          (factors.*kind)[d], (result.*kind)[position(own_sides, sides[d])] / values[sides[d]]);
    factors.caveats.insert(factors.caveats.end(), result.caveats.begin(), result.caveats.end());
    if (!result.shortfall.empty())
      factors.shortfall = "for uniform rock of this shape, " + result.shortfall;
  }

  template <int dim>
  double
  ShapeFactors<dim>::remainder_of(const double bracket) const
  {
    double width = 1;
    for (unsigned int d = 0; d < dim; ++d)
      if (factors.lower[d] > 0)
        width = std::max(width, factors.upper[d] / factors.lower[d]);
    return (1 + bracket) / std::min(width, std::sqrt(1 + bracket)) - 1;
  }

  template <int dim>
  void
  ShapeFactors<dim>::correct(EffectiveDiffusion<dim> &result) const
  {
    for (unsigned int d = 0; d < dim; ++d)
      if (factors.mixed[d] > 0)
        {
          result.effective[d] = result.tensor[d][d] = result.volume_average[d][d] =
            result.mixed[d] /= factors.mixed[d];
          if (!result.has_bounds || factors.lower[d] == 0)
            continue;
          result.lower[d] /= factors.upper[d];
          result.upper[d] /= factors.lower[d];
          result.nodal[d] /= factors.nodal[d];
          result.effective[d] = std::sqrt(result.lower[d]) * std::sqrt(result.upper[d]);
        }
    for (const std::string &caveat : factors.caveats)
      if (!contains(result.caveats, caveat))
        result.caveats.push_back(caveat);
    if (result.shortfall.empty())
      result.shortfall = factors.shortfall;
  }

  template class ShapeFactors<2>;
  template class ShapeFactors<3>;
} // namespace MFD::internal
