#include "newton_step.h"

#include <atomic>

#include "dofs/local_dofs.h"
#include "tangent_slopes.h"

namespace MFD::internal
{
  namespace
  {
    /// The derivatives of the logarithm of a cell's K by the mean and the gradient of its u, and by
    /// the value of the one degree of freedom that it may read besides.
    template <int dim>
    struct Sensitivity
    {
      double         by_mean;
      Tensor<1, dim> by_gradient = {};
      Index          dof         = invalid_index;
      double         by_dof      = 0;
    };

    /// Sets how K follows the degrees of freedom in a @p tangent, and its sink. The @p center has
    /// their weights in the cell's mean, which has this @p net_source.
    template <int dim>
    void
    set_slopes(const Sensitivity<dim>            &sensitivity,
               const PointSource                 &center,
               const std::vector<Tensor<1, dim>> &gradients,
               const double                       net_source,
               DiffusionTangent                  &tangent)
    {
      // More K drains a condensed value that a source has raised, which takes back a part of that
      // K. At a sink it adds to it, without bound at the rate that the cell cannot supply.
      constexpr double least_relief = 0.5;
      const double     feedback     = sensitivity.by_mean * center.resistance * net_source,
                   relief           = std::max(1 + feedback, least_relief);
      if (center.resistance > 0)
        tangent.sink = net_source * (relief > 1 + feedback ? (relief - 1) / feedback : 1);
      tangent.growth /= relief;
      for (Index i = 0; i < gradients.size(); ++i)
        tangent.slopes.push_back((sensitivity.by_mean * center.weights[i] +
                                  sensitivity.by_gradient * gradients[i] +
                                  (center.dofs[i] == sensitivity.dof ? sensitivity.by_dof : 0)) /
                                 relief);
    }

    /// Sets the outflows of a @p tangent to those of diffusion at its origins, in a cell with this
    /// @p form and @p center, but with the gradient changed by a @p shift.
    template <int dim>
    void
    set_outflows(const Discretization<dim>                         &method,
                 const typename Discretization<dim>::DiffusionForm &form,
                 const PointSource                                 &center,
                 const Tensor<1, dim>                              &shift,
                 DiffusionTangent                                  &tangent)
    {
      const Index         c      = tangent.cell;
      std::vector<double> rises  = tangent.origins;
      double              passed = 0; // the share of an inflow that the cell does not absorb
      for (Index i = 0; i < rises.size(); ++i)
        if (method.constant_mode[tangent.dofs[i]])
          {
            rises[i] -= tangent.origins[0];
            passed += center.weights[i];
          }
      method.jumps.add(c, rises);
      const Tensor<1, dim> flow = method.mesh.measure(c) * (method.data.diffusion[c] * shift);
      for (Index i = 0; i < rises.size(); ++i)
        tangent.outflows.push_back(
          std::inner_product(rises.begin(), rises.end(), &form.matrix(i, 0), 0.) +
          flow * form.gradients[i] +
          (passed > 0 ? tangent.sink * center.weights[i] * (1 - 1 / passed) : 0));
    }
  } // namespace

  template <int dim>
  double
  NewtonStep<dim>::size_in(const Index          cell,
                           const double         mean,
                           const double         spread,
                           CellQuadrature<dim> &quadrature) const
  {
    return integrate_over_parts(mesh, cell, quadrature, [&](const auto &part, const auto &x) {
      return dealii::trace(K.mean(part, x, mean, spread));
    });
  }

  template <int dim>
  std::vector<DiffusionTangent>
  NewtonStep<dim>::tangents(const Solution<dim> &solution) const
  {
    Vector values(method.dof_handler.partitioner());
    method.copy_values(solution, values);
    const double scale = scale_of(sampling.range_of(samples));

    // Also sets the share by which K would grow with the u of the solution.
    const auto sensitivity_of =
      [&](const Index c, const Linear &u, auto &quadrature, double &growth) {
        // A mean over an interval changes only through its ends.
        const double spread = std::max(u.spread, difference_step(u.mean, scale)),
                     low    = size_in(c, u.mean - spread, 0, quadrature),
                     high   = size_in(c, u.mean + spread, 0, quadrature),
                     all    = size_in(c, u.mean, spread, quadrature);
        // A cell that spans all of u may be a sliver, whose spread the sampling has cut short.
        const double by_spread = spread > scale ? 0 : (high + low - 2 * all) / (2 * spread * all);
        Sensitivity<dim> sensitivity{(high - low) / (2 * spread * all), by_spread * u.widening};
        growth = sensitivity.by_mean * (solution.values[c] - u.mean) +
                 sensitivity.by_gradient * (solution.gradients[c] - u.gradient);
        if (u.is_at_face)
          if (const auto [face, rise, sign] = sampling.wettest_face(solution, c);
              face != invalid_index)
            {
              growth += by_spread * (rise - u.spread);
              sensitivity.dof    = local_dof(method.dof_handler, face);
              sensitivity.by_dof = sign * by_spread;
              sensitivity.by_mean -= sensitivity.by_dof;
            }
        return sensitivity;
      };

    std::vector<DiffusionTangent> all;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (solution.is_active(c))
        all.push_back({c});
    collectively(mesh.communicator(), [&] {
      for_each_range(all.size(), [&](const Index begin, const Index end) {
        const auto                                  get_form = method.diffusion_worker();
        typename Discretization<dim>::DiffusionForm form;
        CellQuadrature<dim>                         quadrature;
        for (Index k = begin; k < end; ++k)
          {
            DiffusionTangent      &tangent     = all[k];
            const Index            c           = tangent.cell;
            const Linear           u           = sampling.linear_in(samples, c);
            const Sensitivity<dim> sensitivity = sensitivity_of(c, u, quadrature, tangent.growth);
            const PointSource      center      = method.point_source(c, mesh.centroid(c));
            get_form(c, form);
            tangent.dofs = center.dofs;
            for (const Index dof : tangent.dofs)
              tangent.origins.push_back(values.local_element(dof));
            set_slopes(sensitivity, center, form.gradients, solution.net_sources[c], tangent);
            set_outflows(method, form, center, u.gradient - solution.gradients[c], tangent);
          }
      });
    });
    return all;
  }

  template <int dim>
  bool
  NewtonStep<dim>::limit(std::vector<double> &image) const
  {
    // With it a front still crosses a cell in a few steps.
    constexpr double largest_factor = 3;
    // A dry cell triples its K within some 1e-4 of its spread.
    constexpr unsigned int n_halvings = 16;

    std::atomic<bool> is_limited = false;
    collectively(mesh.communicator(), [&] {
      for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
        CellQuadrature<dim> quadrature;
        for (Index c = begin; c < end; ++c)
          {
            const auto size_at = [&](const std::vector<double> &values) {
              const Linear u = sampling.linear_in(values, c);
              return size_in(c, u.mean, u.spread, quadrature);
            };
            const double size       = size_at(samples);
            const auto   is_too_far = [&] {
              const double other = size_at(image);
              return other > largest_factor * size || size > largest_factor * other;
            };
            if (!method.data.seals.is_active(c) || !is_too_far())
              continue;
            is_limited = true;

            std::vector<std::pair<std::size_t, double>> steps;
            for (const std::size_t k : sampling.places_of(c))
              steps.emplace_back(k, image[k] - samples[k]);
            const auto move_to = [&](const double share) {
              for (const auto &[k, step] : steps)
                image[k] = samples[k] + share * step;
            };
            double near = 0, far = 1;
            for (unsigned int n = 0; n < n_halvings; ++n)
              {
                const double middle = 0.5 * (near + far);
                move_to(middle);
                (is_too_far() ? far : near) = middle;
              }
            move_to(far);
          }
      });
    });
    return on_any_rank(is_limited, mesh.communicator());
  }

  template class NewtonStep<2>;
  template class NewtonStep<3>;
} // namespace MFD::internal
