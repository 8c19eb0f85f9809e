#pragma once

#include <mfdeal/grid/sample_shape.h>
#include <mfdeal/solve.h>

namespace MFD
{
  /// How a flow is driven through a sample, along each axis in turn.
  enum class Conditions
  {
    /// u is fixed on the two sides across the axis, and the others are closed. The result is the K
    /// of the uniform rock that would carry the same flow in the sample's shape.
    fixed,

    /// u is linear on all sides.
    linear,

    /// u is linear plus periodic.
    periodic
  };

  /// The effective K of a sample. The arrays have an entry for each axis.
  template <int dim>
  struct EffectiveDiffusion
  {
    /// At most the true diagonal of #volume_average. From a flux without divergence.
    std::array<double, dim> lower{};

    /// At least that. From a continuous function.
    std::array<double, dim> upper{};

    /// The geometric mean of the bounds, which has the least worst-case ratio to the true value.
    /// Without bounds it is #mixed.
    std::array<double, dim> effective{};

    /// The diagonal of #tensor. It may lie outside the bounds.
    std::array<double, dim> mixed{};

    /// From the nodal method that gives the first upper bound, before any refinement.
    std::array<double, dim> nodal{};

    /// The hypotheses of the bounds that do not hold. If there are none, the bounds are guaranteed.
    std::vector<std::string> caveats;

    /**
     * By the mixed method, from the flows through the sides: column d is the mean flux density
     * under a unit drop of u per length along axis d. Under fixed conditions it is diagonal.
     */
    Tensor<2, dim> tensor = {};

    /// The same from the mean flux over the volume, which gives the dissipated energy. It differs
    /// from #tensor under linear conditions only, where flow enters through all sides.
    SymmetricTensor<2, dim> volume_average = {};

    /// The mean of each diagonal entry of K, with 0 in the holes.
    std::array<double, dim> arithmetic_mean{};

    /// The harmonic mean of each.
    std::array<double, dim> harmonic_mean{};

    /// Whether #lower, #upper and #nodal were computed.
    bool has_bounds = false;

    /// The simplices that UpscalingTask::bracket led to, or 0.
    GlobalIndex n_simplices = 0;

    /// Why that bracket was not reached; empty if it was, or if none was asked for.
    std::string shortfall = {};

    /// What else the user should know.
    std::vector<std::string> notes = {};
  };

  /// What upscale() is to do.
  template <int dim>
  struct UpscalingTask
  {
    /// K. Its mean on each cell counts.
    TensorCoefficient<dim> diffusion = 1.;

    /// As in Problem. With barriers there are no bounds.
    Barriers<dim> barriers = {};

    /// How the flow is driven.
    Conditions conditions = Conditions::fixed;

    /// If set, the mesh's boundary ids name the sides, as those of a deck do. Otherwise the sample
    /// is the bounding box.
    std::optional<SampleShape<dim>> shape = {};

    /// Whether to bound the true value. That takes about three times as long.
    bool with_bounds = true;

    /// If set, simplices are refined until upper is at most (1 + this) lower on each axis.
    std::optional<double> bracket = {};

    /// The simplices, on all ranks together, at which that stops. Each takes about 2 kB.
    GlobalIndex max_simplices = 900'000;

    /// That of the tensor. If null it is the SoftStabilization, or above 50,000 cells, where that
    /// can be slow, 3 times the default.
    std::shared_ptr<const Stabilization<dim>> stabilization = {};

    /// The tolerance of FaceModes.
    double flatness = default_flatness;

    /// The linear solver.
    LinearSolverSettings solver = {};

    /// If set, it is called on all ranks before each refinement, with the result so far.
    std::function<void(const EffectiveDiffusion<dim> &)> progress = {};

    /// As in Problem. With connections there are no bounds.
    std::vector<Connection> connections = {};
  };

  /**
   * The effective K of the finest mesh, and bounds on its true value. What the mesh leaves out of
   * the sample counts as rock with K = 0.
   *
   *     MFD::UpscalingTask<3> task;
   *     task.diffusion  = K;
   *     task.conditions = MFD::Conditions::periodic;
   *     const auto result = MFD::upscale(mesh, task);
   *
   * Periodic sides that do not match are intersected; on several ranks, make_periodic() must have
   * done that before the mesh was distributed. Collective.
   */
  template <int dim>
  EffectiveDiffusion<dim>
  upscale(const Mesh<dim> &mesh, const UpscalingTask<dim> &task);

  /// The same under fixed conditions, with bounds. The stabilization is the mixed method's.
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

  /// Whether @p mesh fills its bounding box. Collective.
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
