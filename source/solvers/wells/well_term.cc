#include "well_term.h"

namespace MFD::internal
{
  template <int dim>
  WellTerm<dim>::WellTerm(const Discretization<dim> &method)
    : method(method)
    , completions(complete_wells(method))
  {
  }

  template <int dim>
  void
  WellTerm<dim>::connect(Connectivity<dim> &pieces) const
  {
    const Index first = pieces.junctions.size();
    for (const auto &[name, well] : method.problem.wells)
      {
        const auto [is_rate, value] = well.control;
        AssertThrow(std::isfinite(value),
                    ExcInput("The rate or u of the well ", name, " is not finite."));
        pieces.junctions.push_back(
          {{}, !is_rate, is_rate ? std::optional(value) : std::nullopt, name});
      }
    for (const Completion<dim> &completion : completions)
      pieces.junctions[first + completion.well].cells.push_back(completion.cell);
  }

  template <int dim>
  void
  WellTerm<dim>::update(const Discretization<dim> &, const FixedValues &)
  {
    MPI_Comm communicator = method.mesh.communicator();
    bores.clear();
    for (const auto &[name, well] : method.problem.wells)
      bores.push_back({well.control});
    contacts.clear();
    collectively(communicator, [&] {
      for (const auto &[well, cell, point, resistance, per_skin] : completions)
        {
          const PointSource source = method.point_source(cell, point);
          contacts.push_back({well, source, resistance + source.resistance, per_skin});
        }
    });
    make_resistances_positive();

    std::vector<double> conductances(bores.size()), counts(bores.size());
    for (const Contact &contact : contacts)
      {
        conductances[contact.well] += 1 / contact.resistance;
        ++counts[contact.well];
      }
    all_reduce(conductances, MPI_SUM, communicator);
    all_reduce(counts, MPI_SUM, communicator);
    // A given rate fixes no level, but the matrix must stay regular where only the well joins two
    // pieces. A small share does that, and misleads the preconditioner little.
    constexpr double share_at_given_rate = 0.1;
    for (Index w = 0; w < bores.size(); ++w)
      {
        bores[w].conductance = conductances[w];
        if (bores[w].control.is_rate)
          bores[w].assembled_share = counts[w] > 1 ? share_at_given_rate : 0;
      }
  }

  /// In cells a few radii wide r_i can be negative, and the well's cells would feed each other. So
  /// add the same skin S to each perforation, and a series resistance -S / sum(2 pi k_i h_i) to the
  /// well. That is exact if the flow is spread as k_i h_i is.
  template <int dim>
  void
  WellTerm<dim>::make_resistances_positive()
  {
    // The least r_i, as a skin. A smaller one would make a row of the matrix far stiffer than the
    // rock.
    constexpr double    least_skin = 0.1;
    std::vector<double> skins(bores.size()), flow_capacities(bores.size());
    for (const Contact &contact : contacts)
      {
        skins[contact.well] = std::max(
          skins[contact.well], least_skin - contact.resistance / contact.resistance_per_skin);
        flow_capacities[contact.well] += 1 / contact.resistance_per_skin;
      }
    all_reduce(skins, MPI_MAX, method.mesh.communicator());
    all_reduce(flow_capacities, MPI_SUM, method.mesh.communicator());
    for (Contact &contact : contacts)
      contact.resistance += skins[contact.well] * contact.resistance_per_skin;
    for (Index w = 0; w < bores.size(); ++w)
      bores[w].series_resistance = -skins[w] / flow_capacities[w];
  }

  template <int dim>
  double
  WellTerm<dim>::Bore::index() const
  {
    // Keeps the index finite where the two resistances cancel.
    constexpr double least_share = 1e-3;
    const double     share       = 1 + series_resistance * conductance;
    return conductance / (std::abs(share) < least_share ? least_share : share);
  }

  template <int dim>
  void
  WellTerm<dim>::add_to_matrix(TermMatrix &matrix) const
  {
    for (const Contact &contact : contacts)
      if (const double share = bores[contact.well].assembled_share; share > 0)
        matrix.blocks.push_back(block_at(contact.source, share / contact.resistance));
    matrix.vmult_adds.emplace_back(
      [this](const double *argument, double *result) { vmult_add(argument, result); });
    for (const Bore &bore : bores)
      matrix.is_definite = matrix.is_definite && (bore.control.is_rate || bore.index() > 0);
  }

  template <int dim>
  void
  WellTerm<dim>::add_to_guess(InitialGuess &guess) const
  {
    for (const Contact &contact : contacts)
      {
        const Bore &bore    = bores[contact.well];
        const auto &dofs    = contact.source.dofs;
        const auto &weights = contact.source.weights;
        for (Index i = 0; i < dofs.size(); ++i)
          if (bore.control.is_rate)
            guess.add_inflow(
              dofs[i], bore.control.value / (bore.conductance * contact.resistance) * weights[i]);
          else
            for (Index j = 0; j < dofs.size(); ++j)
              guess.add_conductance(dofs[i],
                                    method.constant_mode[dofs[j]] * weights[i] * weights[j] /
                                      contact.resistance,
                                    bore.control.value);
      }
  }

  template <int dim>
  std::vector<double>
  WellTerm<dim>::means(const std::function<double(const Contact &)> &value_of) const
  {
    std::vector<double> sums(bores.size());
    for (const Contact &contact : contacts)
      sums[contact.well] +=
        value_of(contact) / (contact.resistance * bores[contact.well].conductance);
    all_reduce(sums, MPI_SUM, method.mesh.communicator());
    return sums;
  }

  template <int dim>
  void
  WellTerm<dim>::add_outflows(const Potential &u, std::vector<TermOutflow> &outflows)
  {
    // The mean of the u_i is found in two parts, so that the differences to it keep their digits.
    const std::vector<double> levels  = means([&](const Contact &contact) {
      return contact.source.value_above(u, method.constant_mode, 0);
    });
    const auto                rise_at = [&](const Contact &contact) {
      return contact.source.value_above(u, method.constant_mode, levels[contact.well]);
    };
    const std::vector<double> rises = means(rise_at);
    for (Index w = 0; w < bores.size(); ++w)
      {
        Bore &bore                  = bores[w];
        const auto [is_rate, value] = bore.control;
        bore.state =
          is_rate ?
            WellState{value,
                      levels[w] +
                        (rises[w] + value * (1 / bore.conductance + bore.series_resistance))} :
            WellState{bore.index() * ((value - levels[w]) - rises[w]), value};
      }
    for (Contact &contact : contacts)
      {
        const Bore        &bore   = bores[contact.well];
        const PointSource &source = contact.source;
        const double       mean = rises[contact.well], own = rise_at(contact);
        contact.flow = (bore.state.rate / bore.conductance + (mean - own)) / contact.resistance;
        source.add_outflows(contact.flow,
                            (std::abs(mean) + std::abs(source.offset) + std::abs(own)) /
                              contact.resistance,
                            outflows);
      }
  }

  template <int dim>
  void
  WellTerm<dim>::vmult_add(const double *argument, double *const result) const
  {
    const auto value_at = [&](const Contact &contact) {
      return contact.source.weighted_sum(argument);
    };
    const std::vector<double> mean = means(value_at);
    for (const Contact &contact : contacts)
      {
        const Bore &bore = bores[contact.well];
        // u_bore moves by this share of the mean.
        const double following = bore.control.is_rate ? 1 : 1 - bore.index() / bore.conductance;
        contact.source.add_weights(
          ((1 - bore.assembled_share) * value_at(contact) - following * mean[contact.well]) /
            contact.resistance,
          result);
      }
  }

  template <int dim>
  void
  WellTerm<dim>::count_flows(const std::function<double(Index)> &, Flows &flows) const
  {
    flows.into_cells.resize(method.mesh.n_cells());
    for (const Contact &contact : contacts)
      {
        flows.into_cells[contact.source.cell] += contact.flow;
        flows.gross_inner += std::abs(contact.flow * (1 - contact.source.absorbed_share));
        flows.drawdown_square +=
          double(contact.source.dofs.size()) * std::pow(contact.flow * contact.resistance, 2);
      }
  }

  template <int dim>
  void
  WellTerm<dim>::widen(AllowedRange &range) const
  {
    for (const auto &[name, well] : method.problem.wells)
      if (well.control.is_rate)
        range.include_source(well.control.value);
      else if (well.skin >= 0)
        range.include(well.control.value);
      else // the rock at the wall lies beyond the well's u
        range.include_all();
  }

  template <int dim>
  void
  WellTerm<dim>::report(const std::vector<double> &shifts, Solution<dim> &solution) const
  {
    const std::vector<double> well_shifts = means(
      [&](const Contact &contact) { return shifts.empty() ? 0 : shifts[contact.source.cell]; });
    Index w = 0;
    for (const auto &[name, well] : method.problem.wells)
      {
        solution.wells[name] = {bores[w].state.rate, bores[w].state.u + well_shifts[w]};
        ++w;
      }
    solution.well_flows.resize(method.mesh.n_cells());
    for (const Contact &contact : contacts)
      solution.well_flows[contact.source.cell] += contact.flow;
  }

  template class WellTerm<2>;
  template class WellTerm<3>;
} // namespace MFD::internal
