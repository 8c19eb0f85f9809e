#pragma once

#include <mfdeal/transport/transport.h>

#include "aquifers.h"
#include "base/communication.h"

namespace Testing
{
  /// A unit box with the flux 1 along x, on all ranks.
  template <int dim>
  struct Channel
  {
    explicit Channel(Mesh<dim> cells)
      : mesh(std::move(cells))
    {
      problem.boundary_conditions = {{0, BoundaryCondition<dim>::dirichlet(1.)},
                                     {1, BoundaryCondition<dim>::dirichlet(0.)}};
      flow                        = solve(mesh, problem, Method::mixed);
    }

    Channel(const std::string &family, const unsigned int n, const double distortion = 0)
      : Channel(spread_out(Mesh<dim>(make_cells<dim>(family, n, distortion))))
    {
    }

    /// The last of @p n_steps equal steps to the time @p end.
    Solution<dim>
    carry(const Tracer<dim>            &tracer,
          const double                  end,
          const unsigned int            n_steps,
          const TransportSettings<dim> &settings = {}) const
    {
      Transport<dim> transport(mesh, problem, flow, tracer, settings);
      for (unsigned int step = 1; step < n_steps; ++step)
        transport.advance(end / n_steps);
      return transport.advance(end / n_steps);
    }

    const Mesh<dim> mesh;
    Problem<dim>    problem;
    Solution<dim>   flow;
  };

  /// The integral of value_in(cell) over all ranks.
  template <int dim, typename Function>
  double
  integral_over(const Mesh<dim> &mesh, const Function &value_in)
  {
    double sum = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      sum += mesh.measure(c) * value_in(c);
    return internal::global_sum(sum, mesh.communicator());
  }

  /// The largest difference between the cells' @p values and a function of the centroid.
  template <int dim, typename Function>
  double
  largest_error(const Mesh<dim> &mesh, const std::vector<double> &values, const Function &exact)
  {
    double largest = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (const double error = std::abs(values[c] - exact(mesh.centroid(c))); !(error <= largest))
        largest = std::isnan(error) ? HUGE_VAL : error;
    return internal::global_max(largest, mesh.communicator());
  }
} // namespace Testing
