#pragma once

#include <mfdeal/solve.h>

namespace MFD
{
  /// The effective K of a box along each axis, with u fixed on the two sides across it and no flow
  /// elsewhere.
  template <int dim>
  struct EffectiveDiffusion
  {
    /// From the energy of the lifted mixed flux.
    std::array<double, dim> lower{};

    /// From the energy of the lifted nodal solution.
    std::array<double, dim> upper{};

    /// The geometric mean of the bounds, which has the least worst-case ratio to the true value.
    std::array<double, dim> effective{};

    /// From the mixed method's own flux. It may lie outside the bounds.
    std::array<double, dim> mixed{};

    /// From the nodal method's own flux. It may lie outside the bounds.
    std::array<double, dim> nodal{};

    /// The hypotheses of the bounds that do not hold. If there are none, the bounds are guaranteed.
    std::vector<std::string> caveats;
  };

  /// Brackets the effective @p K of the finest mesh of a box-shaped domain. The stabilization is
  /// the mixed method's. Collective.
  template <int dim>
  EffectiveDiffusion<dim>
  upscale(const Mesh<dim>              &mesh,
          const TensorCoefficient<dim> &K,
          const Settings<dim>          &settings = {});

  /**
   * A full effective tensor for each owned agglomerate of @p mesh: the mean flux in its fine cells,
   * by the mixed method, when u is linear on its surface. Collective.
   */
  template <int dim>
  std::vector<SymmetricTensor<2, dim>>
  upscale_agglomerates(const Mesh<dim>              &mesh,
                       const TensorCoefficient<dim> &K,
                       const Settings<dim>          &settings = {});

  /// Whether @p mesh fills its bounding box, as upscale() needs. Collective.
  template <int dim>
  bool
  is_box(const Mesh<dim> &mesh)
  {
    const auto [low, high] = mesh.bounding_box();
    double filled          = mesh.volume();
    for (unsigned int d = 0; d < dim; ++d)
      filled /= high[d] - low[d];
    return std::abs(filled - 1) < 1e-5;
  }
} // namespace MFD
