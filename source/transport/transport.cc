#include <mfdeal/transport/transport.h>

#include <iomanip>

#include "advection.h"
#include "dispersion_step.h"
#include "tracer_data.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    template <int dim>
    void
    check_tracer(const Tracer<dim> &tracer, const TransportSettings<dim> &settings)
    {
      const Dispersion &dispersion = tracer.dispersion;
      for (const double value :
           {dispersion.longitudinal, dispersion.transverse, dispersion.molecular})
        AssertThrow(
          std::isfinite(value) && value >= 0,
          ExcInput("The dispersion needs finite numbers that are not negative, not ", value, "."));
      AssertThrow(settings.order == 1 || settings.order == 2,
                  ExcInput("The order of the transport is 1 or 2, not ", settings.order, "."));
      AssertThrow(settings.max_substeps >= 2,
                  ExcInput("The transport must be allowed at least 2 substeps."));
    }

    /// Adds the flows of a tracer, which a Budget holds as @p rates, to a @p budget.
    void
    add_for(const double duration, const Budget &rates, Budget &budget)
    {
      for (const auto &[id, outflow] : rates.outflows)
        budget.outflows[id] += duration * outflow;
      for (const auto &[name, inflow] : rates.wells)
        budget.wells[name] += duration * inflow;
      budget.sources += duration * rates.sources;
      budget.reaction += duration * rates.reaction;
    }
  } // namespace

  template <int dim>
  class Transport<dim>::Implementation
  {
  public:
    Implementation(const Mesh<dim>              &given_mesh,
                   const Problem<dim>           &problem,
                   const Solution<dim>          &given_flow,
                   const Tracer<dim>            &tracer,
                   const TransportSettings<dim> &settings)
      : graph(given_mesh, problem, given_flow, tracer.porosity)
      , observed(graph.mesh)
      , fingerprint(graph.mesh.fingerprint())
      , max_substeps(settings.max_substeps)
      , fixes_inlets(tracer.dispersion.fixes_inlets)
      , inflows(tracer.inflows)
    {
      check_tracer(tracer, settings);
      const Solution<dim> &flow = given_flow.fine ? *given_flow.fine : given_flow;
      water_fluxes              = flow.fluxes;
      statuses                  = flow.statuses;
      exclusions                = flow.exclusions;
      graph.balance();
      const std::vector<char> closed = find_closed_faces(graph, problem, flow);
      if (settings.order == 2)
        slopes.emplace(graph, closed);
      const std::vector<double> decay_rates = read_decay_rates(graph.mesh, tracer.decay);
      decays = on_any_rank(decay_rates != std::vector<double>(decay_rates.size()), communicator());
      advection.emplace(graph, decay_rates, slopes ? &*slopes : nullptr);
      longest_substep = advection->longest_step();
      if (auto tensors = DispersionStep<dim>::tensors_of(graph, water_fluxes, tracer.dispersion))
        dispersion.emplace(graph, std::move(*tensors), closed, settings);

      present.values = read_initial_values(graph, tracer.initial, present.range);
      AllowedRange unused;
      read_inflows(graph, inflows, unused); // so that bad data are refused at once
    }

    const Mesh<dim> &
    mesh() const
    {
      AssertThrow(observed.get() != nullptr && observed.get()->fingerprint() == fingerprint,
                  ExcInput("The Mesh of this Transport was destroyed or has changed."));
      return graph.mesh;
    }

    Solution<dim>
    advance(const double length, const DataSetter &set_data)
    {
      const double       start = present.time, end = end_of_step(start, length);
      const unsigned int n       = plan(length);
      Progress           attempt = present;
      const auto read = [&](const double time) { read_data(time, set_data, attempt.range); };
      has_new_inflows = true;
      if (decays)
        attempt.range.include(0);
      if (dispersion)
        dispersion->statistics = {};
      for (unsigned int part = 0; part < n; ++part)
        {
          // Each step of the dispersion stands between two of the advection (Strang's splitting).
          if (dispersion && part % 2 == 1)
            {
              read(start + part * substep);
              dispersion->advance(2 * substep, attempt.range, attempt.values);
              add_for(2 * substep, dispersed_rates(), attempt.budget);
            }
          read(start + (part + 0.5) * substep);
          advection->advance(substep, concentrations, attempt.range, attempt.values);
          const auto [rates, gross] = advected_rates();
          add_for(substep, rates, attempt.budget);
          attempt.gross += substep * gross;
        }
      // This gives the rates at the end. A jump of the data there belongs to the next step.
      read(end - std::min(1e-12 * end, 0.01 * substep));
      advection->advance(0, concentrations, attempt.range, attempt.values);
      attempt.time = end;
      attempt.budget.stored += sum_over_pores([&](const Index c) {
        return attempt.values.local_element(c) - present.values.local_element(c);
      });

      Solution<dim> solution = make_solution(attempt);
      present                = std::move(attempt);
      find_effluents();
      n_substeps += n;
      most_needed = std::max(most_needed, length / longest_substep);
      return solution;
    }

    void
    resume(const Solution<dim> &solution)
    {
      check_solution(mesh(), solution);
      const auto [low, high] = solution.allowed_range;
      AssertThrow(std::isfinite(solution.time + low + high) && solution.time >= 0,
                  ExcInput("This is no result of a Transport to go on from."));
      for (Index c = 0; c < graph.mesh.n_cells(); ++c) // one that took no part so far has 0
        present.values.local_element(c) = std::clamp(solution.values[c], low, high);
      present.range  = {low, high};
      present.time   = solution.time;
      present.budget = solution.budget;
      present.gross  = solution.step_memory.peak_flow;
    }

    std::vector<std::string>
    warnings() const
    {
      if (most_needed <= max_substeps)
        return {};
      return {concatenate(std::setprecision(3),
                          "A step of the transport needs ",
                          most_needed,
                          " substeps, but may take only ",
                          max_substeps,
                          ". So fronts are smeared, and a decay is less accurate. Take more steps, "
                          "or allow more substeps.")};
    }

  private:
    /// All that the steps so far leave to the next.
    struct Progress
    {
      Vector       values;
      AllowedRange range;
      double       time = 0;
      Budget       budget;

      /// The sum of the sizes of all amounts that the water has brought or taken.
      double gross = 0;
    };

    MPI_Comm
    communicator() const
    {
      return mesh().communicator();
    }

    /// The integral of phi times value_in(cell).
    double
    sum_over_pores(const std::function<double(Index)> &value_in) const
    {
      double sum = 0;
      for (Index c = 0; c < graph.mesh.n_cells(); ++c)
        sum += graph.pore_volumes[c] * value_in(c);
      return global_sum(sum, communicator());
    }

    /// Sets the #substep for a step of this @p length, and returns their number.
    unsigned int
    plan(const double length)
    {
      // Rounding must not decide the number, nor make new matrices for steps that are meant to be
      // equal.
      constexpr double   slack = 1e-6, rounding = 1e-11;
      const unsigned int group  = dispersion ? 2 : 1;
      const double       needed = std::ceil((1 - slack) * length / (group * longest_substep));
      const unsigned int n =
        group * unsigned(std::clamp(needed, 1., std::floor(double(max_substeps) / group)));
      if (std::abs(length / n - substep) > rounding * substep)
        substep = length / n;
      return n;
    }

    void
    read_data(const double time, const DataSetter &set_data, AllowedRange &range)
    {
      collectively(communicator(), [&] {
        if (set_data)
          set_data(time);
      });
      if (!on_any_rank(std::exchange(has_new_inflows, false), communicator()))
        return;
      concentrations = read_inflows(graph, inflows, range);
      if (dispersion && fixes_inlets)
        dispersion->fix_inlets(inflows.sides);
    }

    /// The flows of the last advection on all ranks, and the sum of their sizes.
    std::pair<Budget, double>
    advected_rates() const
    {
      std::vector<double> sums;
      double              gross = std::abs(advection->decay);
      for (const auto &[entering, leaving] : advection->passages)
        {
          sums.push_back(entering - leaving);
          gross += std::abs(entering) + std::abs(leaving);
        }
      sums.insert(sums.end(), {advection->decay, gross});
      all_reduce(sums, MPI_SUM, communicator());
      Budget rates;
      auto   sum = sums.begin();
      for (const BoundaryId id : graph.sides)
        rates.outflows[id] = 0 - *sum++;
      for (const std::string &name : graph.wells)
        rates.wells[name] = *sum++;
      rates.sources  = *sum++;
      rates.reaction = *sum++;
      return {rates, *sum};
    }

    /// Those of the last dispersion.
    Budget
    dispersed_rates() const
    {
      std::vector<double> outflows = dispersion->outflows;
      all_reduce(outflows, MPI_SUM, communicator());
      Budget rates;
      for (Index side = 0; side < outflows.size(); ++side)
        rates.outflows[graph.sides[side]] = outflows[side];
      return rates;
    }

    void
    find_effluents()
    {
      std::vector<double> sums(2 * graph.sides.size());
      for (const auto &[side, face, inflow] : graph.openings.entries)
        if (face != invalid_index)
          {
            sums[2 * side] += std::max(-inflow, 0.);
            sums[2 * side + 1] = advection->passages[side].leaving;
          }
      all_reduce(sums, MPI_SUM, communicator());
      for (Index side = 0; side < graph.sides.size(); ++side)
        effluents[graph.sides[side]] = {sums[2 * side], sums[2 * side + 1]};
    }

    /// From the @p state at which the advection was evaluated last.
    Solution<dim>
    make_solution(const Progress &state) const
    {
      Solution<dim> solution = empty_solution(graph.mesh);
      parallel_for(graph.mesh.n_cells(), [&](const Index c) {
        const double value = solution.values[c] =
          graph.pore_volumes[c] > 0 ? state.values.local_element(c) : 0;
        if (slopes && graph.pore_volumes[c] > 0)
          solution.gradients[c] = slopes->limited_gradient(c, value, state.range);
        solution.fluxes[c] = value * water_fluxes[c];
        if (dispersion)
          solution.fluxes[c] -= dispersion->tensors[c] * solution.gradients[c];
      });
      Budget rates = advected_rates().first;
      if (dispersion)
        {
          add_for(1, dispersed_rates(), rates);
          solution.statistics = dispersion->statistics;
        }
      std::vector<double> in_bores(state.values.begin() + graph.mesh.n_cells(), state.values.end());
      in_bores = all_gather(in_bores, communicator());
      for (Index w = 0; w < graph.wells.size(); ++w)
        {
          solution.wells[graph.wells[w]]      = {rates.wells.at(graph.wells[w]), in_bores[w]};
          solution.well_modes[graph.wells[w]] = WellMode::as_given;
        }
      solution.well_flows.resize(graph.wells.empty() ? 0 : graph.mesh.n_cells());
      for (Index c = 0; c < solution.well_flows.size(); ++c)
        solution.well_flows[c] = advection->inflow_from_wells(c);
      solution.boundary_fluxes       = rates.outflows;
      solution.storage_rate          = rates.imbalance();
      solution.statuses              = statuses;
      solution.exclusions            = exclusions;
      solution.time                  = state.time;
      solution.budget                = state.budget;
      solution.step_memory.peak_flow = state.gross;
      solution.allowed_range         = {state.range.low, state.range.high};
      solution.overshoot             = state.range.overshoot_of(value_range(graph.mesh, solution));

      const double amount =
        std::max(0.5 * state.gross,
                 sum_over_pores([&](const Index c) { return std::abs(solution.values[c]); }));
      solution.balance = solution.flow_uncertainty =
        amount > 0 ? std::min(std::abs(state.budget.imbalance()) / amount, 1.) : 0;
      return solution;
    }

    FlowGraph<dim>            graph;
    const Observer<Mesh<dim>> observed;
    const std::uint64_t       fingerprint;
    const unsigned int        max_substeps;
    const bool                fixes_inlets;
    bool                      decays = false;

    /// Of the flow.
    std::vector<Tensor<1, dim>> water_fluxes;
    std::vector<CellStatus>     statuses;
    Exclusions                  exclusions;

    std::optional<Slopes<dim>>         slopes;
    std::optional<Advection<dim>>      advection;
    std::optional<DispersionStep<dim>> dispersion;
    double                             longest_substep = 0, substep = 0;

    /// The most substeps that a step would have needed.
    double most_needed = 0;

    /// Those of the #inflows, by opening.
    std::vector<double> concentrations;

  public:
    Inflows<dim>                   inflows;
    bool                           has_new_inflows = true;
    Progress                       present;
    std::map<BoundaryId, Effluent> effluents;
    std::size_t                    n_substeps = 0;
  };

  template <int dim>
  Transport<dim>::Transport(const Mesh<dim>              &mesh,
                            const Problem<dim>           &problem,
                            const Solution<dim>          &flow,
                            const Tracer<dim>            &tracer,
                            const TransportSettings<dim> &settings)
    : implementation(std::make_unique<Implementation>(mesh, problem, flow, tracer, settings))
  {
  }

  template <int dim>
  Transport<dim>::Transport(Transport &&) noexcept = default;

  template <int dim>
  Transport<dim> &
  Transport<dim>::operator=(Transport &&) noexcept = default;

  template <int dim>
  Transport<dim>::~Transport() = default;

  template <int dim>
  const Mesh<dim> &
  Transport<dim>::mesh() const
  {
    return implementation->mesh();
  }

  template <int dim>
  void
  Transport<dim>::set_inflows(const Inflows<dim> &inflows)
  {
    implementation->inflows         = inflows;
    implementation->has_new_inflows = true;
  }

  template <int dim>
  Solution<dim>
  Transport<dim>::advance(const double length, const DataSetter &set_data)
  {
    return implementation->advance(length, set_data);
  }

  template <int dim>
  void
  Transport<dim>::resume(const Solution<dim> &solution)
  {
    implementation->resume(solution);
  }

  template <int dim>
  double
  Transport<dim>::time() const
  {
    return implementation->present.time;
  }

  template <int dim>
  std::map<BoundaryId, Effluent>
  Transport<dim>::effluents() const
  {
    return implementation->effluents;
  }

  template <int dim>
  std::size_t
  Transport<dim>::n_substeps() const
  {
    return implementation->n_substeps;
  }

  template <int dim>
  std::vector<std::string>
  Transport<dim>::warnings() const
  {
    return implementation->warnings();
  }

  template class Transport<2>;
  template class Transport<3>;
} // namespace MFD
