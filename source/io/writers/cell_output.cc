#include <mfdeal/io/cell_output.h>
#include <mfdeal/transport/flight_times.h>

#include "base/communication.h"
#include "io/polynomial_array.h"
#include "io/run_records.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    /// At each vertex, the mean of what the active cells around it give there. Collective.
    template <int dim>
    std::vector<double>
    means_at_vertices(const Mesh<dim> &mesh, const Solution<dim> &solution)
    {
      const Mesh<dim>    &fine = mesh.finest();
      std::vector<double> sums(fine.n_vertices()), counts(fine.n_vertices());
      for (Index c = 0; c < fine.n_cells(); ++c)
        for (const Index v : fine.cell_vertices(c))
          if (solution.is_active(mesh.parent(c)))
            {
              sums[v] += solution.value({mesh, mesh.parent(c)}, fine.vertices()[v]);
              ++counts[v];
            }
      if (mesh.periods().empty()) // or u may differ between the images of a vertex
        for (std::vector<double> *const values : {&sums, &counts})
          mesh.shared_vertices().reduce(*values, std::plus<>());
      for (Index v = 0; v < sums.size(); ++v)
        sums[v] /= std::max(counts[v], 1.);
      return sums;
    }
  } // namespace

  template <int dim>
  CellOutput<dim>::CellOutput(const Mesh<dim> &mesh)
    : grid(mesh)
    , mesh_fingerprint(mesh.fingerprint())
  {
    if (mesh.is_agglomerated())
      add("agglomerate", [&](const Index c) { return double(mesh.global_index(mesh.parent(c))); });
  }

  template <int dim>
  CellOutput<dim>::CellOutput(const Mesh<dim> &given_mesh, const Solution<dim> &given)
    : CellOutput(given_mesh)
  {
    check_solution(given_mesh, given);
    const Mesh<dim>     &mesh     = given.fine ? given_mesh.finest() : given_mesh;
    const Solution<dim> &solution = given.fine ? *given.fine : given;
    const auto           value_of = [&](const Index c) {
      return mesh.is_agglomerated() ?
                         solution.value({mesh, mesh.parent(c)}, mesh.finest().centroid(c)) :
                         solution.values[c];
    };
    add("u", value_of);
    add("grad_u", [&](const Index c) {
      return mesh.is_agglomerated() ?
               solution.gradient({mesh, mesh.parent(c)}, mesh.finest().centroid(c)) :
               solution.gradients[c];
    });
    add("flux", [&](const Index c) { return solution.fluxes.at(mesh.parent(c)); });
    if (solution.exclusions.n_inactive_cells + solution.exclusions.n_cut_off_cells > 0)
      add("status", [&](const Index c) { return double(solution.statuses.at(mesh.parent(c))); });
    if (!solution.wells.empty())
      add("well_flow", [&](const Index c) {
        return solution.well_flows.at(mesh.parent(c)) * mesh.finest().measure(c) /
               mesh.measure(mesh.parent(c));
      });
    nodal = solution.vertex_values;
    if (solution.polynomials.exist())
      {
        add_field(polynomial_array,
                  n_polynomial_components<dim>(solution.polynomials.degree),
                  [&](const Index c, double *const components) {
                    write_polynomial(solution.polynomials,
                                     mesh.parent(c),
                                     solution.values[mesh.parent(c)] - value_of(c),
                                     components);
                  });
        if (!on_any_rank(!nodal.empty(), mesh.communicator()))
          nodal = means_at_vertices(mesh, solution);
      }
    if (given.time > 0)
      numbers = run_records(given);
  }

  template <int dim>
  const Mesh<dim> &
  CellOutput<dim>::mesh() const
  {
    AssertThrow(grid.get() != nullptr && grid.get()->fingerprint() == mesh_fingerprint,
                ExcInput("The Mesh of this CellOutput was destroyed or has changed."));
    return *grid.get();
  }

  template <int dim>
  void
  CellOutput<dim>::add_field(const std::string                          &name,
                             const unsigned int                          n_components,
                             const std::function<void(Index, double *)> &evaluate)
  {
    const Index n_cells = mesh().finest().n_cells();
    Field       field{name, n_components, std::vector<double>(std::size_t(n_cells) * n_components)};
    collectively(mesh().communicator(), [&] {
      for (Index c = 0; c < n_cells; ++c)
        evaluate(c, &field.values[std::size_t(c) * n_components]);
      for (const double value : field.values)
        AssertThrow(std::isfinite(value), ExcFailure("The result '", name, "' is not finite."));
    });
    arrays.push_back(std::move(field));
  }

  template <int dim>
  void
  CellOutput<dim>::add_flight_times(const FlightTimes &times)
  {
    AssertThrow(
      !on_any_rank(times.from_inflow.size() != mesh().finest().n_cells(), mesh().communicator()),
      ExcInput("The FlightTimes belong to another mesh."));
    const auto time   = [](const double value) { return std::isfinite(value) ? value : -1; };
    const auto number = [](const Index end) { return end == invalid_index ? -1. : end; };
    add("time_of_flight", [&](const Index c) { return time(times.from_inflow[c]); });
    add("time_to_outflow", [&](const Index c) { return time(times.to_outflow.at(c)); });
    add("inlet", [&](const Index c) { return number(times.main_inlets.at(c)); });
    add("outlet", [&](const Index c) { return number(times.main_outlets.at(c)); });
  }

  template class CellOutput<2>;
  template class CellOutput<3>;
} // namespace MFD
