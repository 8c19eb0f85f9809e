#include "dispersion_step.h"

#include <mfdeal/estimates/diagnosis.h>

#include "range_limiter.h"
#include "solvers/time/sdirk.h"

namespace MFD::internal
{
  template <int dim>
  std::optional<std::vector<SymmetricTensor<2, dim>>>
  DispersionStep<dim>::tensors_of(const FlowGraph<dim>              &graph,
                                  const std::vector<Tensor<1, dim>> &fluxes,
                                  const Dispersion                  &dispersion)
  {
    const Mesh<dim>                     &mesh     = graph.mesh;
    const SymmetricTensor<2, dim>        identity = dealii::unit_symmetric_tensor<dim>();
    std::vector<SymmetricTensor<2, dim>> tensors(mesh.n_cells());
    double                               integral = 0;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        const double speed = fluxes.at(c).norm();
        tensors[c]         = (dispersion.transverse * speed +
                      dispersion.molecular * graph.pore_volumes[c] / mesh.measure(c)) *
                     identity;
        if (speed > 0)
          tensors[c] += (dispersion.longitudinal - dispersion.transverse) *
                        dealii::symmetrize(dealii::outer_product(fluxes[c], fluxes[c] / speed));
        integral += mesh.measure(c) * dealii::trace(tensors[c]);
      }
    const double mean = global_sum(integral, mesh.communicator()) / mesh.volume();
    if (mean == 0)
      return {};
    // The method needs a definite tensor. These shares spread a plume by a thousandth of its length
    // across the flow, and by less into stagnant rock.
    constexpr double share_of_own = 1e-6, share_of_mean = 1e-9;
    for (Index c = 0; c < mesh.n_cells(); ++c)
      if (graph.pore_volumes[c] > 0)
        tensors[c] += (share_of_own * dealii::trace(tensors[c]) + share_of_mean * mean) * identity;
    return tensors;
  }

  template <int dim>
  DispersionStep<dim>::DispersionStep(const FlowGraph<dim>                &graph,
                                      std::vector<SymmetricTensor<2, dim>> given_tensors,
                                      const std::vector<char>             &closed,
                                      const TransportSettings<dim>        &choices)
    : tensors(std::move(given_tensors))
    , outflows(graph.sides.size())
    , graph(graph)
    , mesh(graph.mesh)
  {
    std::vector<char> is_sealed(mesh.finest().n_faces());
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (mesh.at_boundary(f))
        mesh.set_boundary_id(f, 0);
      else if (closed[f])
        for_each_fine_face(mesh, f, [&](const Index part, double) { is_sealed[part] = 1; });
    for (const auto &[side, face, inflow] : graph.openings.entries)
      if (face != invalid_index && inflow > 0)
        mesh.set_boundary_id(face, 1 + side);
    ids = mesh.boundary_ids();

    std::vector<double> porosities(mesh.n_cells());
    for (Index c = 0; c < mesh.n_cells(); ++c)
      porosities[c] = graph.pore_volumes[c] / mesh.measure(c);
    Problem<dim> problem;
    problem.diffusion         = piecewise_constant(mesh, tensors);
    problem.transient         = {piecewise_constant(mesh, porosities)};
    problem.default_condition = BoundaryCondition<dim>();
    problem.barriers          = [is_sealed](const CellAccessor<dim> &cell, const unsigned int f) {
      return is_sealed[cell.face_index(f)] ? Barrier::seal() : Barrier();
    };
    Settings<dim> settings;
    settings.agglomerate_rock = AgglomerateRock::mean;
    settings.flatness         = choices.flatness;
    settings.solver           = choices.solver;
    if (choices.stabilization)
      settings.stabilization = choices.stabilization;
    else if (favors_cellwise(mesh, Problem<dim>()))
      settings.stabilization = std::make_shared<CellwiseStabilization<dim>>();
    solver.emplace(mesh, problem, Method::mixed, settings);
  }

  template <int dim>
  void
  DispersionStep<dim>::fix_inlets(const std::map<BoundaryId, ScalarCoefficient<dim>> &sides)
  {
    auto &conditions = solver->model.change(Model<dim>::Part::conditions).boundary_conditions;
    conditions.clear();
    for (const auto &[side, value] : sides)
      if (const BoundaryId id = 1 + position(graph.sides, side); ids.count(id) > 0)
        conditions[id] = BoundaryCondition<dim>::dirichlet(value);
  }

  template <int dim>
  Solution<dim>
  DispersionStep<dim>::solve_stage(const TimeStep &step)
  {
    solver->model.set_step(step);
    const std::vector<double> start = solver->last_dofs;
    Solution<dim>             solution =
      solver->solve(on_any_rank(!start.empty(), mesh.communicator()) ? &start : nullptr);
    peak_flow  = std::max(peak_flow, solver->last_flow);
    statistics = solution.statistics += statistics;
    return solution;
  }

  template <int dim>
  void
  DispersionStep<dim>::advance(const double length, const AllowedRange &range, Vector &values)
  {
    TimeStep step{
      1 / (Sdirk::gamma * length), {{values.begin(), values.begin() + mesh.n_cells()}, {}}, length};
    step.peak_flow            = peak_flow;
    const Solution<dim> first = solve_stage(step);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      step.past.cells[c] = Sdirk::second_past(step.past.cells[c], first.values[c]);
    std::vector<double> moved = solve_stage(step).face_fluxes;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      moved[f] = length * ((1 - Sdirk::gamma) * first.face_fluxes[f] + Sdirk::gamma * moved[f]);

    limit_to_range(mesh, graph.pore_volumes, values.begin(), range, moved);
    std::fill(outflows.begin(), outflows.end(), 0.);
    for (Index c = 0; c < mesh.n_cells(); ++c)
      {
        double loss = 0;
        for (const Index f : mesh.cell_faces(c))
          {
            loss += mesh.face_sign(c, f) * moved[f];
            if (mesh.at_boundary(f) && mesh.boundary_id(f) > 0)
              outflows[mesh.boundary_id(f) - 1] += moved[f] / length;
          }
        // In a sliver, the rounding of what passes through may exceed the room that it has.
        if (double &value = values.local_element(c); graph.pore_volumes[c] > 0)
          value = std::clamp(value - loss / graph.pore_volumes[c], range.low, range.high);
      }
  }

  template class DispersionStep<2>;
  template class DispersionStep<3>;
} // namespace MFD::internal
