#pragma once

#include <mfdeal/estimates/upscaling.h>

namespace MFD::internal
{
  /// Files in single precision leave this relative error in the sides and the volume of a box.
  inline constexpr double single_precision = 1e-5;

  /// Rock that is ready for flow experiments. Its sides have the ids of a SampleShape, the rest of
  /// its boundary is closed, and under periodic conditions its sides are joined.
  template <int dim>
  struct Sample
  {
    /// The boundary id of what is no side.
    static constexpr BoundaryId wall = 2 * dim;

    Mesh<dim>                            mesh;
    std::vector<SymmetricTensor<2, dim>> diffusion;
    Conditions                           conditions;
    SampleShape<dim>                     shape;
  };

  /// The period that joins the two sides of a @p shape across an @p axis.
  template <int dim>
  Period<dim>
  period_of(const SampleShape<dim> &shape, const BoundaryId axis)
  {
    return {shape.spans[axis], {2 * axis, 2 * axis + 1}};
  }

  /// The axis of a @p shape that runs most nearly along each coordinate.
  template <int dim>
  std::array<unsigned int, dim>
  nearest_sides(const SampleShape<dim> &shape);

  /// Orthonormal rows along the axes of a @p shape. The last is normal to its last sides.
  template <int dim>
  Tensor<2, dim>
  axes_of(const SampleShape<dim> &shape);

  /// The sample that @p task asks for, of a @p mesh without agglomerates. Collective.
  template <int dim>
  Sample<dim>
  make_sample(const Mesh<dim> &mesh, const UpscalingTask<dim> &task);

  /// The cells of @p sample in which something flows, with a tiny K along their sealed axes.
  /// Collective.
  template <int dim>
  Sample<dim>
  without_zeros(Sample<dim> sample);
} // namespace MFD::internal
