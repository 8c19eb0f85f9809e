#include "bracket.h"
#include "estimates/connection_inflows.h"
#include "experiments.h"
#include "shape_factors.h"
#include "solvers/pieces/barriers.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// The best stabilization that is affordable. doc/upscaling.md has the measurements.
    template <int dim>
    std::shared_ptr<const Stabilization<dim>>
    choose_stabilization(const Sample<dim> &sample, std::vector<std::string> &notes)
    {
      constexpr GlobalIndex most_cells_for_soft = 50'000;
      if (sample.mesh.n_global_cells() <= most_cells_for_soft)
        return std::make_shared<SoftStabilization<dim>>();
      const auto is_anisotropic = [](const auto &K) {
        constexpr double notable_anisotropy = 0.1;
        return dealii::deviator(K).norm() > notable_anisotropy * K.norm();
      };
      if (on_any_rank(std::any_of(sample.diffusion.begin(), sample.diffusion.end(), is_anisotropic),
                      sample.mesh.communicator()))
        notes.emplace_back("At this size the tensor comes from 3 times the default stabilization, "
                           "which tends to be low along K's weak axis. The stabilization 'soft' is "
                           "nearer there, and takes about 4 times as long.");
      return std::make_shared<ScaledStabilization<dim>>(3);
    }

    template <int dim>
    void
    add_means(const Sample<dim> &sample, EffectiveDiffusion<dim> &result)
    {
      const Mesh<dim>     &mesh      = sample.mesh;
      const double         volume    = mesh.volume();
      const bool           has_holes = volume < (1 - single_precision) * sample.shape.volume;
      const Tensor<2, dim> axes      = axes_of(sample.shape);
      const auto           sides     = nearest_sides<dim>(sample.shape);
      for (unsigned int d = 0; d < dim; ++d)
        {
          const Tensor<1, dim> axis =
            sample.conditions == Conditions::fixed ? axes[sides[d]] : Point<dim>::unit_vector(d);
          double sum = 0, resistance = 0;
          for (Index c = 0; c < mesh.n_cells(); ++c)
            {
              const double k = axis * sample.diffusion[c] * axis;
              sum += mesh.measure(c) * k;
              resistance += k > 0 ? mesh.measure(c) / k : HUGE_VAL;
            }
          result.arithmetic_mean[d] = global_sum(sum, mesh.communicator()) / sample.shape.volume;
          result.harmonic_mean[d] =
            has_holes ? 0 : volume / global_sum(resistance, mesh.communicator());
        }
    }

    /// This rank's part of the sum over the @p connections of each one's flow times its way.
    template <int dim>
    Tensor<1, dim>
    carried_by(const std::vector<Connection> &connections,
               const Mesh<dim>               &mesh,
               const Solution<dim>           &solution)
    {
      if (connections.empty())
        return {};
      const std::vector<double> inflows = connection_inflows(mesh, connections, solution);
      const Point<dim>          origin  = mesh.bounding_box().first;
      Tensor<1, dim>            sum;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        sum += inflows[c] * (mesh.centroid(c) - origin);
      return sum;
    }

    /// Row d is the mean area vector of the two sides across d, with the holes in them.
    template <int dim>
    Tensor<2, dim>
    side_areas(const Sample<dim> &sample)
    {
      const Mesh<dim> &mesh = sample.mesh;
      if (mesh.boundary_ids().count(Sample<dim>::wall) > 0)
        return sample.shape.areas;
      Tensor<2, dim> areas;
      for_each_boundary_face(mesh, [&](const Index f) {
        const BoundaryId id = mesh.boundary_id(f);
        areas[id / 2] += (id % 2 == 0 ? -0.5 : 0.5) * mesh.face_area_vector(f);
      });
      for (unsigned int d = 0; d < dim; ++d)
        all_reduce({&areas[d][0], dim}, MPI_SUM, mesh.communicator());
      return areas;
    }

    template <int dim>
    void
    add_tensor(const Sample<dim>        &sample,
               const UpscalingTask<dim> &task,
               EffectiveDiffusion<dim>  &result)
    {
      const Mesh<dim> &mesh      = sample.mesh;
      const bool       is_fixed  = sample.conditions == Conditions::fixed;
      Settings<dim>    settings  = settings_of(task, task.stabilization);
      settings.solver.for_energy = is_fixed;
      Experiments<dim> experiments(
        sample, Method::mixed, settings, task.barriers, task.connections);
      Tensor<2, dim> by_sides, by_volume; // one row for each experiment
      for (unsigned int d = 0; d < dim; ++d)
        if (experiments.is_open(d))
          {
            Solution<dim>  solution = experiments.solve(d);
            Tensor<1, dim> flows;
            for (BoundaryId side = 0; side < dim; ++side)
              flows[side] =
                0.5 * (solution.boundary_fluxes[2 * side + 1] - solution.boundary_fluxes[2 * side]);
            if (is_fixed)
              {
                by_sides[d][d] = by_volume[d][d] =
                  experiments.per_power(d) * flows[experiments.sides[d]];
                continue;
              }
            for (Index c = 0; c < mesh.n_cells(); ++c)
              by_volume[d] += mesh.measure(c) / sample.shape.volume * solution.fluxes[c];
            by_volume[d] += carried_by(task.connections, mesh, solution) / sample.shape.volume;
            all_reduce({&by_volume[d][0], dim}, MPI_SUM, mesh.communicator());
            if (sample.conditions == Conditions::linear)
              by_sides[d] = dealii::invert(side_areas(sample)) * flows;
          }
      result.volume_average = dealii::symmetrize(by_volume);
      result.tensor         = sample.conditions == Conditions::linear ?
                                dealii::transpose(by_sides) :
                                Tensor<2, dim>(result.volume_average);
      for (unsigned int d = 0; d < dim; ++d)
        result.effective[d] = result.mixed[d] = result.tensor[d][d];
    }

    /// The hypotheses of the bounds that @p K breaks.
    template <int dim>
    std::vector<std::string>
    caveats_of(const TensorCoefficient<dim> &K, const Sample<dim> &sample, const Mesh<dim> &mesh)
    {
      double first_varying   = HUGE_VAL;
      bool   has_sealed_axis = false;
      collectively(mesh.communicator(), [&] {
        CellQuadrature<dim> quadrature(Accuracy::exact);
        for (const auto &cell : mesh.active_cell_iterators())
          {
            const SymmetricTensor<2, dim> &mean = sample.diffusion[cell.index()];
            has_sealed_axis =
              has_sealed_axis || (dealii::trace(mean) > 0 && dealii::trace(sealed_axes(mean)) > 0);
            if (K.is_function() && std::isinf(first_varying))
              for (const auto &[point, weight] : quadrature.reinit(cell))
                if ((K.value(cell, point) - mean).norm() > 1e-12 * mean.norm())
                  first_varying = double(mesh.global_index(cell.index()));
          }
      });
      std::vector<std::string> caveats;
      if (first_varying = -global_max(-first_varying, mesh.communicator());
          std::isfinite(first_varying))
        caveats.push_back(concatenate("K varies within cell ", GlobalIndex(first_varying)));
      if (on_any_rank(has_sealed_axis, mesh.communicator()))
        caveats.emplace_back("K is zero along an axis");
      return caveats;
    }

    /// The tensor and its bounds, where fixed conditions take flow times length over area.
    template <int dim>
    EffectiveDiffusion<dim>
    by_formula(Sample<dim> sample, const UpscalingTask<dim> &task)
    {
      EffectiveDiffusion<dim> result;
      add_means(sample, result);
      add_tensor(sample, task, result);
      if (task.with_bounds)
        add_bracket(std::move(sample), task, result);
      return result;
    }

    /// The same, over what uniform rock of that shape gives.
    template <int dim>
    EffectiveDiffusion<dim>
    by_comparison(Sample<dim> sample, UpscalingTask<dim> task)
    {
      const ShapeFactors<dim> factors(sample, task, by_formula<dim>);
      if (task.bracket)
        task.bracket = factors.remainder_of(*task.bracket);
      if (task.progress)
        task.progress = [&factors, show = task.progress](EffectiveDiffusion<dim> so_far) {
          factors.correct(so_far);
          show(so_far);
        };
      EffectiveDiffusion<dim> result = by_formula(std::move(sample), task);
      factors.correct(result);
      result.notes.emplace_back(
        "The sample is no rectangular box, so each value is that of the uniform "
        "rock which would carry the same flow in its shape.");
      return result;
    }
  } // namespace

  template <int dim>
  EffectiveDiffusion<dim>
  upscale(const Mesh<dim> &mesh, const UpscalingTask<dim> &task)
  {
    AssertThrow(!task.bracket || (task.with_bounds && *task.bracket > 0),
                ExcInput("A bracket must be positive, and needs the bounds."));
    Sample<dim>  sample = make_sample(mesh.finest(), task);
    Problem<dim> hindered;
    hindered.barriers = task.barriers;
    const bool has_barriers =
      !read_barriers(sample.mesh, hindered).empty() || !task.connections.empty();
    AssertThrow(
      !task.bracket || !has_barriers,
      ExcNotApplicable("The bounds do not cover barriers, connections or a deck's multipliers, so "
                       "there is no bracket to refine."));

    std::vector<std::string> notes, caveats;
    UpscalingTask<dim>       chosen = task;
    if (!task.stabilization)
      chosen.stabilization = choose_stabilization(sample, notes);
    chosen.with_bounds = task.with_bounds && !has_barriers;
    if (chosen.with_bounds)
      caveats = caveats_of(task.diffusion, sample, mesh.finest());
    else if (task.with_bounds)
      caveats = {"the bounds do not cover barriers, connections or a deck's multipliers"};

    const bool compares =
      task.conditions == Conditions::fixed && task.shape && ShapeFactors<dim>::are_needed(sample);
    EffectiveDiffusion<dim> result =
      compares ? by_comparison(std::move(sample), chosen) : by_formula(std::move(sample), chosen);
    result.notes.insert(result.notes.begin(), notes.begin(), notes.end());
    result.caveats.insert(result.caveats.begin(), caveats.begin(), caveats.end());
    return result;
  }

  template <int dim>
  EffectiveDiffusion<dim>
  upscale(const Mesh<dim> &mesh, const TensorCoefficient<dim> &K, const Settings<dim> &settings)
  {
    AssertThrow(settings.degree == 1, ExcNotApplicable("The bounds of upscale() need degree 1."));
    UpscalingTask<dim> task;
    task.diffusion     = K;
    task.stabilization = settings.stabilization;
    task.flatness      = settings.flatness;
    task.solver        = settings.solver;
    return upscale(mesh, task);
  }

#define INSTANTIATE(dim)                                                                   \
  template EffectiveDiffusion<dim> upscale(const Mesh<dim> &, const UpscalingTask<dim> &); \
  template EffectiveDiffusion<dim> upscale(                                                \
    const Mesh<dim> &, const TensorCoefficient<dim> &, const Settings<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD
