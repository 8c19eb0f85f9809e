#include "well_terms.h"

#include "base/communication.h"

namespace MFD::internal
{
  double
  WellContact::seen_above(const Potential         &u,
                          const std::vector<char> &one,
                          const double             level) const
  {
    double sum = bias + share * (anchor - level);
    for (Index i = 0; i < dofs.size(); ++i)
      sum += weights[i] * u.above(dofs[i], one[dofs[i]] * level);
    return sum;
  }

  WellTerms::WellTerms(std::vector<WellContact>        own,
                       const std::vector<WellControl> &controls,
                       Layout                          dofs)
    : contacts(std::move(own))
    , bores(controls.size())
    , flows(contacts.size())
    , layout(std::move(dofs))
  {
    lift_resistances();
    std::vector<double> conductances(bores.size()), counts(bores.size());
    for (const WellContact &contact : contacts)
      {
        conductances[contact.well] += 1 / contact.resistance;
        ++counts[contact.well];
      }
    all_reduce(conductances, MPI_SUM, layout->get_mpi_communicator());
    all_reduce(counts, MPI_SUM, layout->get_mpi_communicator());
    for (Index w = 0; w < bores.size(); ++w)
      {
        bores[w].control     = controls[w];
        bores[w].conductance = conductances[w];
        // A given rate holds no level, but the matrix must stay regular where only the well joins
        // two pieces.
        bores[w].assembled = !controls[w].is_rate ? 1 : counts[w] > 1 ? 0.1 : 0;
      }
    if (layout->n_mpi_processes() > 1)
      for (Vector &buffer : buffers)
        buffer.reinit(layout);
  }

  /// A negative resistance would let a well's cells feed each other. So all are raised as by a
  /// skin, which the common resistance takes back. That is exact if the flow is spread as K is.
  void
  WellTerms::lift_resistances()
  {
    constexpr double    least_log = 0.1;
    std::vector<double> skins(bores.size()), mobilities(bores.size());
    for (const WellContact &contact : contacts)
      {
        skins[contact.well] =
          std::max(skins[contact.well], least_log - contact.resistance / contact.per_log);
        mobilities[contact.well] += 1 / contact.per_log;
      }
    all_reduce(skins, MPI_MAX, layout->get_mpi_communicator());
    all_reduce(mobilities, MPI_SUM, layout->get_mpi_communicator());
    for (WellContact &contact : contacts)
      contact.resistance += skins[contact.well] * contact.per_log;
    for (Index w = 0; w < bores.size(); ++w)
      bores[w].common_resistance = -skins[w] / mobilities[w];
  }

  double
  WellTerms::index_of(const Bore &bore)
  {
    const double rest = 1 + bore.common_resistance * bore.conductance;
    return bore.conductance / (std::abs(rest) < 1e-3 ? 1e-3 : rest);
  }

  bool
  WellTerms::is_definite() const
  {
    return std::all_of(bores.begin(), bores.end(), [](const Bore &bore) {
      return bore.control.is_rate || index_of(bore) > 0;
    });
  }

  void
  WellTerms::add_to(BoundaryData &boundary) const
  {
    for (Index c = 0; c < contacts.size(); ++c)
      {
        const WellContact &contact = contacts[c];
        const Bore        &bore    = bores[contact.well];
        const Index        n       = contact.dofs.size();
        FaceTerm           term{contact.cell,
                      invalid_index,
                      contact.dofs,
                      std::vector<double>(n),
                      FullMatrix<double>(bore.assembled > 0 ? n : 0)};
        term.contact     = c;
        term.holds_level = !bore.control.is_rate;
        term.level       = term.holds_level ? bore.control.value : 0;
        for (Index i = 0; i < n; ++i)
          {
            if (bore.control.is_rate)
              term.given[i] =
                -bore.control.value / (bore.conductance * contact.resistance) * contact.weights[i];
            for (Index j = 0; j < term.transfer.n(); ++j)
              term.transfer(i, j) =
                bore.assembled / contact.resistance * contact.weights[i] * contact.weights[j];
          }
        boundary.terms.push_back(std::move(term));
      }
    boundary.sort_terms();
  }

  std::vector<double>
  WellTerms::means(const std::function<double(const WellContact &)> &value_of) const
  {
    std::vector<double> sums(bores.size());
    for (const WellContact &contact : contacts)
      sums[contact.well] +=
        value_of(contact) / (contact.resistance * bores[contact.well].conductance);
    all_reduce(sums, MPI_SUM, layout->get_mpi_communicator());
    return sums;
  }

  void
  WellTerms::update(const Potential &u, const std::vector<char> &one, BoundaryData &boundary)
  {
    // The first mean is a level, from which the differences keep their digits.
    const std::vector<double> levels =
      means([&](const WellContact &contact) { return contact.seen_above(u, one, 0); });
    const auto seen = [&](const WellContact &contact) {
      return contact.seen_above(u, one, levels[contact.well]);
    };
    const std::vector<double> rises = means(seen);
    for (Index w = 0; w < bores.size(); ++w)
      {
        const Bore &bore            = bores[w];
        const auto [is_rate, value] = bore.control;
        bores[w].state =
          is_rate ?
            WellState{value,
                      levels[w] +
                        (rises[w] + value * (1 / bore.conductance + bore.common_resistance))} :
            WellState{index_of(bore) * ((value - levels[w]) - rises[w]), value};
      }
    for (FaceTerm &term : boundary.terms)
      if (term.is_well())
        {
          const WellContact &contact = contacts[term.contact];
          const Bore        &bore    = bores[contact.well];
          flows[term.contact] =
            (bore.state.rate / bore.conductance + (rises[contact.well] - seen(contact))) /
            contact.resistance;
          term.cancelled =
            (std::abs(rises[contact.well]) + std::abs(contact.bias) + std::abs(seen(contact))) /
            contact.resistance;
          for (Index i = 0; i < term.given.size(); ++i)
            term.given[i] = -flows[term.contact] * contact.weights[i];
        }
  }

  void
  WellTerms::complete_product(const double *argument, double *const result)
  {
    const Index n_owned = layout->locally_owned_size();
    double     *sums    = result;
    if (layout->n_mpi_processes() > 1)
      {
        std::copy_n(argument, n_owned, buffers[0].begin());
        update_ghosts(buffers[0]);
        buffers[1] = 0;
        argument   = buffers[0].begin();
        sums       = buffers[1].begin();
      }
    const auto seen = [&](const WellContact &contact) {
      double sum = 0;
      for (Index i = 0; i < contact.dofs.size(); ++i)
        sum += contact.weights[i] * argument[contact.dofs[i]];
      return sum;
    };
    const std::vector<double> mean = means(seen);
    for (const WellContact &contact : contacts)
      {
        const Bore  &bore = bores[contact.well];
        const double held = bore.control.is_rate ? 0 : index_of(bore) / bore.conductance,
                     outflow =
                       ((1 - bore.assembled) * seen(contact) - (1 - held) * mean[contact.well]) /
                       contact.resistance;
        for (Index i = 0; i < contact.dofs.size(); ++i)
          sums[contact.dofs[i]] += outflow * contact.weights[i];
      }
    if (layout->n_mpi_processes() > 1)
      {
        add_ghosts(buffers[1]);
        std::transform(result, result + n_owned, sums, result, std::plus<>());
      }
  }

  double
  WellTerms::drawdown() const
  {
    double square = 0;
    for (Index c = 0; c < contacts.size(); ++c)
      square += double(contacts[c].dofs.size()) * std::pow(flows[c] * contacts[c].resistance, 2);
    return std::sqrt(global_sum(square, layout->get_mpi_communicator()));
  }

  WellState
  WellTerms::state(const Index well) const
  {
    return bores[well].state;
  }

  std::vector<double>
  WellTerms::cell_flows(const Index n_cells) const
  {
    std::vector<double> sums(n_cells);
    for (Index c = 0; c < contacts.size(); ++c)
      sums[contacts[c].cell] += flows[c];
    return sums;
  }
} // namespace MFD::internal
