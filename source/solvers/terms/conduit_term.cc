#include "conduit_term.h"

#include "solvers/conduits/well_doubts.h"

namespace MFD::internal
{
  template <int dim>
  template <typename Visitor>
  void
  ConduitTerm<dim>::for_each_end(const Visitor &visit) const
  {
    for (Index k = 0; k < network.links.size(); ++k)
      for (const auto &[port, sign] :
           {std::pair(network.links[k].from_port, -1.), {network.links[k].to_port, 1.}})
        if (port != invalid_index && conduits.ports.list[port].source)
          visit(k, *conduits.ports.list[port].source, sign);
  }

  template <int dim>
  void
  ConduitTerm<dim>::connect(Connectivity<dim> &pieces) const
  {
    std::vector<Index> junction_of_well;
    for (const auto &[name, well] : method.problem.wells)
      {
        AssertThrow(std::isfinite(modes.control(name).value) && !std::isnan(well.control.value),
                    ExcInput("The rate or u of the well ", name, " is not finite."));
        AssertThrow(well.limits.u_min <= well.limits.u_max && well.limits.u_min != HUGE_VAL &&
                      well.limits.u_max != -HUGE_VAL,
                    ExcInput("The well ",
                             name,
                             " has no u between its limits ",
                             well.limits.u_min,
                             " and ",
                             well.limits.u_max,
                             "."));
        junction_of_well.push_back(well.is_shut ? invalid_index : pieces.junctions.size());
        if (const auto [is_rate, value] = modes.control(name); !well.is_shut)
          pieces.junctions.push_back(
            {{}, !is_rate, is_rate ? std::optional(value) : std::nullopt, name});
      }
    for (const Network::Link &link : conduits.links)
      {
        if (link.well != invalid_index && junction_of_well[link.well] == invalid_index)
          continue;
        auto &junction = link.well == invalid_index ? pieces.junctions.emplace_back() :
                                                      pieces.junctions[junction_of_well[link.well]];
        for (const Index port : {link.from_port, link.to_port})
          if (port != invalid_index && conduits.ports.list[port].cell != invalid_index)
            junction.cells.push_back(conduits.ports.list[port].cell);
      }
  }

  template <int dim>
  void
  ConduitTerm<dim>::update(const Discretization<dim> &, const FixedValues &fixed)
  {
    modes.apply();
    controls.clear();
    for (const auto &[name, well] : method.problem.wells)
      controls.push_back(modes.control(name));
    network = conduits.update(fixed, controls);
    outer_network.reset();
    n_perforations = network.links.size() - conduits.connections.size();

    contact_shares.clear();
    for (const auto &contact : conduits.completions->contacts)
      contact_shares.push_back(1 / contact.resistance);
    std::vector<unsigned int> counts(controls.size());
    for (Index k = 0; k < n_perforations; ++k)
      {
        contact_shares[network.links[k].to_port] = network.conductances[k];
        ++counts[network.links[k].well];
      }
    std::vector<double> totals(controls.size());
    for (Index p = 0; p < contact_shares.size(); ++p)
      totals[conduits.links[p].well] += contact_shares[p];
    for (Index p = 0; p < contact_shares.size(); ++p)
      contact_shares[p] /= totals[conduits.links[p].well];

    // A given rate fixes no level, but the matrix must stay regular where only the well joins two
    // pieces. A small share does that, and misleads the preconditioner little.
    constexpr double share_at_given_rate = 0.1;
    assembled_shares.assign(network.links.size(), 1);
    for (Index k = 0; k < n_perforations; ++k)
      if (const Index w = network.links[k].well; controls[w].is_rate)
        assembled_shares[k] = counts[w] > 1 ? share_at_given_rate : 0;
  }

  template <int dim>
  void
  ConduitTerm<dim>::add_to_matrix(TermMatrix &matrix) const
  {
    for_each_end([&](const Index k, const PointSource &source, const double sign) {
      if (assembled_shares[k] == 0)
        return;
      MatrixBlock &block = matrix.blocks.emplace_back(
        MatrixBlock{source.cell, source.dofs, FullMatrix<double>(source.dofs.size())});
      block.is_of_cell_flows = true;
      for (const auto &[link, conductance] : network.local_inverse[k])
        {
          const PointSource &seen =
            link == k ? source : *conduits.ports.list[network.links[link].to_port].source;
          for (Index i = 0; i < block.dofs.size(); ++i)
            for (Index j = 0; j < block.dofs.size(); ++j)
              block.entries(i, j) +=
                assembled_shares[k] * conductance * source.weights[i] * seen.weights[j];
        }
      const Index other = sign > 0 ? network.links[k].from_port : network.links[k].to_port;
      if (other == invalid_index)
        return;
      block.far_columns = conduits.ports.list[other].weights;
      block.far_cell    = conduits.ports.list[other].connected_cell;
      for (const double weight : source.weights)
        block.far_factors.push_back(-network.conductances[k] * weight);
    });
    if (!network.links.empty())
      matrix.cell_flows.emplace_back(
        [this](const auto &value_of, const auto &give) { add_cell_flows(value_of, give); });
    if (!controls.empty() || !network.is_diagonal)
      matrix.vmult_adds.emplace_back(
        [this](const double *argument, double *result) { vmult_add(argument, result); });
  }

  template <int dim>
  void
  ConduitTerm<dim>::add_to_guess(InitialGuess &guess) const
  {
    for_each_end([&](const Index k, const PointSource &source, double) {
      const Index w = network.links[k].well;
      for (Index i = 0; w != invalid_index && i < source.dofs.size(); ++i)
        if (const double share = network.conductances[k] * source.weights[i]; controls[w].is_rate)
          guess.add_inflow(source.dofs[i],
                           controls[w].value * contact_shares[network.links[k].to_port] *
                             source.weights[i]);
        else
          for (Index j = 0; j < source.dofs.size(); ++j)
            guess.add_conductance(source.dofs[i],
                                  method.constant_mode[source.dofs[j]] * share * source.weights[j],
                                  controls[w].value);
    });
  }

  template <int dim>
  std::vector<double>
  ConduitTerm<dim>::means_by_well(const std::vector<double> &values) const
  {
    std::vector<double> means(controls.size());
    for (Index p = 0; p < contact_shares.size(); ++p)
      means[conduits.links[p].well] += contact_shares[p] * values[p];
    return means;
  }

  template <int dim>
  std::vector<double>
  ConduitTerm<dim>::drops(const std::vector<double> &at_ports,
                          const std::vector<double> &in_wells) const
  {
    std::vector<double> result;
    result.reserve(network.links.size());
    for (const Network::Link &link : network.links)
      result.push_back(
        (link.well == invalid_index ? at_ports[link.from_port] : in_wells[link.well]) -
        at_ports[link.to_port]);
    return result;
  }

  template <int dim>
  void
  ConduitTerm<dim>::vmult_add(const double *argument, double *const result) const
  {
    const std::vector<double> zeros(controls.size()),
      along = drops(conduits.ports.collect([&](Index, const PointSource &source) {
        return source.weighted_sum(argument);
      }),
                    zeros),
      flows = network.solve(along, zeros).flows;
    for_each_end([&](const Index k, const PointSource &source, const double sign) {
      double rest = flows[k];
      for (const auto &[link, conductance] : network.local_inverse[k])
        rest -= assembled_shares[k] * conductance * along[link];
      source.add_weights(-sign * rest, result);
    });
  }

  template <int dim>
  void
  ConduitTerm<dim>::add_cell_flows(const std::function<double(Index)>       &value_of,
                                   const std::function<void(Index, double)> &give) const
  {
    if (!outer_network)
      outer_network = conduits.with_resistances(
        network.links, network.has_rate, Network::Rows(conduits.ports.list.size()));
    const std::vector<double> zeros(controls.size()),
      values = conduits.ports.collect(
        [&](Index, const PointSource &source) { return value_of(source.cell); }),
      flows = outer_network->solve(drops(values, zeros), zeros).flows;
    for_each_end([&](const Index k, const PointSource &source, const double sign) {
      give(source.cell, -sign * flows[k]);
    });
  }

  template <int dim>
  void
  ConduitTerm<dim>::add_outflows(const Potential &u, std::vector<TermOutflow> &outflows)
  {
    // Each value is found in two parts, so that their differences keep their digits.
    const std::vector<double> levels =
      conduits.ports.collect([&](Index, const PointSource &source) {
        return source.value_above(u, method.constant_mode, 0);
      });
    const std::vector<double> rests =
      conduits.ports.collect([&](const Index p, const PointSource &source) {
        return source.value_above(u, method.constant_mode, levels[p]);
      });
    std::vector<double> rates(controls.size());
    references = means_by_well(levels);
    for (Index w = 0; w < controls.size(); ++w)
      (controls[w].is_rate ? rates : references)[w] = controls[w].value;
    std::vector<double>       along = drops(levels, references), sizes(along.size());
    const std::vector<double> small = drops(rests, std::vector<double>(controls.size()));
    for (Index k = 0; k < along.size(); ++k)
      {
        const Network::Link &link    = network.links[k];
        const bool           is_well = link.well != invalid_index;
        sizes[k] =
          std::abs(rests[link.to_port]) + std::abs(is_well ? along[k] : rests[link.from_port]);
        along[k] += small[k];
      }
    state = network.solve(std::move(along), rates);
    for_each_end([&](const Index k, const PointSource &source, const double sign) {
      source.add_outflows(sign * state.flows[k],
                          network.conductances[k] * (sizes[k] + std::abs(source.offset)),
                          outflows);
    });
  }

  template <int dim>
  void
  ConduitTerm<dim>::count_flows(const std::function<double(Index)> &, Flows &flows) const
  {
    flows.into_cells.resize(method.mesh.n_cells());
    for_each_end([&](const Index k, const PointSource &source, const double sign) {
      const double flow = state.flows[k];
      flows.into_cells[source.cell] += sign * flow;
      if (network.links[k].well == invalid_index)
        return;
      flows.gross_inner += std::abs(flow * (1 - source.absorbed_share));
      flows.drawdown_square +=
        double(source.dofs.size()) * std::pow(flow / network.conductances[k], 2);
    });
  }

  template <int dim>
  void
  ConduitTerm<dim>::widen(AllowedRange &range) const
  {
    for (const auto [is_rate, value] : controls)
      if (is_rate)
        range.include_source(value);
      else
        range.include(value);
  }

  template <int dim>
  void
  ConduitTerm<dim>::report(const std::vector<double> &shifts, Solution<dim> &solution) const
  {
    solution.connection_flows.resize(method.problem.connections.size());
    for (Index i = 0; i < conduits.connections.size(); ++i)
      solution.connection_flows[conduits.connections[i]] = state.flows[n_perforations + i];
    if (!controls.empty())
      report_wells(shifts, solution);
  }

  template <int dim>
  void
  ConduitTerm<dim>::report_wells(const std::vector<double> &shifts, Solution<dim> &solution) const
  {
    solution.well_flows.resize(method.mesh.n_cells());
    for_each_end([&](const Index k, const PointSource &source, double) {
      if (k >= n_perforations)
        return;
      solution.well_flows[source.cell] += state.flows[k];
      solution.contact_flows.push_back({network.links[k].well, source.cell, state.flows[k]});
    });
    std::vector<double> by_opening(conduits.completions->openings.size());
    for (Index k = 0; k < n_perforations; ++k)
      by_opening[conduits.completions->contacts[network.links[k].to_port].opening] +=
        state.flows[k];
    solution.well_doubts = doubtful_wells(method, conduits, by_opening);
    for (Index o = 0; o < by_opening.size(); ++o)
      by_opening[o] *= conduits.wells.factor(o);
    solution.well_cones = [completions = conduits.completions,
                           by_opening](const Point<dim> &point) {
      return completions->cone_at(point, by_opening);
    };
    const std::vector<double> rates       = network.rates_of(state.flows);
    const std::vector<double> well_shifts = means_by_well(conduits.ports.collect(
      [&](Index, const PointSource &source) { return shifts.empty() ? 0 : shifts[source.cell]; }));
    Index                     w           = 0;
    for (const auto &[name, well] : method.problem.wells)
      {
        const auto [is_rate, value] = controls[w];

        solution.wells[name]      = is_rate ?
                                      WellState{value, references[w] + state.rises[w] + well_shifts[w]} :
                                      WellState{rates[w], value};
        solution.well_modes[name] = modes.mode(name);
        ++w;
      }
  }

  template class ConduitTerm<2>;
  template class ConduitTerm<3>;
} // namespace MFD::internal
