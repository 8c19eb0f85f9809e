#include "sample.h"

#include <mfdeal/grid/distribution.h>
#include <mfdeal/grid/generators.h>
#include <mfdeal/grid/periodicity.h>

#include "grid/seams.h"
#include "solvers/pieces/seals.h"

namespace MFD::internal
{
  namespace
  {
    /// Gives the faces on the bounding box of @p mesh the ids of its sides, and returns its shape.
    template <int dim>
    SampleShape<dim>
    label_box(Mesh<dim> &mesh)
    {
      const auto           box    = mesh.bounding_box();
      const Tensor<1, dim> extent = box.second - box.first;
      SampleShape<dim>     shape;
      for (unsigned int d = 0; d < dim; ++d)
        shape.spans[d][d] = extent[d];
      shape.volume = dealii::determinant(shape.spans);
      shape.areas  = shape.volume * dealii::invert(shape.spans);

      Generators::set_box_boundary_ids(mesh);
      if (!is_box(mesh))
        for_each_boundary_face(mesh, [&](const Index f) {
          const BoundaryId id = mesh.boundary_id(f), d = id / 2;
          for (const Index v : mesh.face_vertices(f))
            if (std::abs(mesh.vertices()[v][d] - (id % 2 == 0 ? box.first : box.second)[d]) >
                single_precision * extent[d])
              mesh.set_boundary_id(f, Sample<dim>::wall);
        });
      const std::set<BoundaryId> ids = mesh.boundary_ids();
      for (BoundaryId id = 0; id < 2 * dim; ++id)
        AssertThrow(
          ids.count(id) > 0,
          ExcInput(
            "Upscaling needs a box along the axes, but no face of the mesh lies on the side ",
            "xyz"[id / 2],
            "-+"[id % 2],
            " of its bounding box."));
      return shape;
    }

    template <int dim>
    CellList<dim>
    without_periods(const Mesh<dim> &mesh)
    {
      std::vector<Index> all(mesh.n_cells());
      std::iota(all.begin(), all.end(), 0);
      CellList<dim> cells = extract_cells(mesh, all);
      cells.periods.clear();
      return cells;
    }

    template <int dim>
    Mesh<dim>
    join_sides(const Mesh<dim> &mesh, const SampleShape<dim> &shape)
    {
      CellList<dim> cells = without_periods(mesh);
      for (BoundaryId d = 0; d < dim; ++d)
        if (n_ranks(mesh.communicator()) == 1)
          make_periodic(cells, period_of(shape, d));
        else
          cells.periods.push_back(period_of(shape, d));
      Mesh<dim>             joined(std::move(cells), mesh.communicator());
      std::array<bool, dim> is_joined{};
      for (const auto &[face, seam] : joined.seams()->faces)
        is_joined[seam.period] = true;
      for (unsigned int d = 0; d < dim; ++d)
        AssertThrow(on_any_rank(is_joined[d], mesh.communicator()),
                    sides_do_not_meet(shape.spans[d]));
      return joined;
    }
  } // namespace

  template <int dim>
  std::array<unsigned int, dim>
  nearest_sides(const SampleShape<dim> &shape)
  {
    std::array<unsigned int, dim> order{}, best{};
    std::iota(order.begin(), order.end(), 0);
    double best_fit = -1;
    do
      {
        double fit = 1;
        for (unsigned int d = 0; d < dim; ++d)
          fit *= std::abs(shape.areas[order[d]][d]);
        if (fit > best_fit)
          std::tie(best_fit, best) = std::pair(fit, order);
      }
    while (std::next_permutation(order.begin(), order.end()));
    return best;
  }

  template <int dim>
  Tensor<2, dim>
  axes_of(const SampleShape<dim> &shape)
  {
    Tensor<2, dim> axes;
    axes[dim - 1] = shape.areas[dim - 1] / shape.areas[dim - 1].norm();
    for (unsigned int d = 0; d + 1 < dim; ++d)
      {
        const Tensor<1, dim> rest = shape.spans[d] - axes * shape.spans[d] * axes;
        axes[d]                   = rest / rest.norm();
      }
    return axes;
  }

  template <int dim>
  Sample<dim>
  make_sample(const Mesh<dim> &mesh, const UpscalingTask<dim> &task)
  {
    Sample<dim> sample{
      mesh.periods().empty() ? mesh : Mesh<dim>(without_periods(mesh), mesh.communicator()),
      std::vector<SymmetricTensor<2, dim>>(mesh.n_cells()),
      task.conditions,
      {}};
    const CellMeans<SymmetricTensor<2, dim>> means(mesh, task.diffusion, check_semidefinite<dim>);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      sample.diffusion[c] = means[c];
    sample.shape = task.shape ? *task.shape : label_box(sample.mesh);
    for (unsigned int d = 0; d < dim; ++d)
      AssertThrow(sample.shape.areas[d] * sample.shape.spans[d] > 0 && sample.shape.volume > 0,
                  ExcInput("The shape of the sample needs a volume, and each area vector must "
                           "point along its span."));
    if (task.conditions == Conditions::periodic)
      sample.mesh = join_sides(sample.mesh, sample.shape);
    return sample;
  }

  template <int dim>
  Sample<dim>
  without_zeros(Sample<dim> sample)
  {
    std::vector<Index> kept;
    for (Index c = 0; c < sample.mesh.n_cells(); ++c)
      if (const SymmetricTensor<2, dim> K = sample.diffusion[c]; dealii::trace(K) > 0)
        {
          sample.diffusion[kept.size()] = K + stand_in_for_zero * dealii::trace(K) * sealed_axes(K);
          kept.push_back(c);
        }
    sample.diffusion.resize(kept.size());
    if (on_any_rank(kept.size() < sample.mesh.n_cells(), sample.mesh.communicator()))
      {
        CellList<dim> cells       = extract_cells(sample.mesh, kept);
        cells.default_boundary_id = Sample<dim>::wall;
        sample.mesh               = Mesh<dim>(std::move(cells), sample.mesh.communicator());
      }
    return sample;
  }

#define INSTANTIATE(dim)                                                                             \
  template Sample<dim>                   make_sample(const Mesh<dim> &, const UpscalingTask<dim> &); \
  template std::array<unsigned int, dim> nearest_sides<dim>(const SampleShape<dim> &);               \
  template Tensor<2, dim>                axes_of(const SampleShape<dim> &);                          \
  template Sample<dim>                   without_zeros(Sample<dim>);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
