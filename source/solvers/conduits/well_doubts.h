#pragma once

#include "conduits.h"

namespace MFD::internal
{
  /// Solution::well_doubts, if the openings of the wells give off these @p flows. Collective.
  template <int dim>
  std::map<WellDoubt, std::set<std::string>>
  doubtful_wells(const Discretization<dim> &method,
                 const Conduits<dim>       &conduits,
                 const std::vector<double> &flows)
  {
    const auto         &openings = conduits.completions->openings;
    const auto         &contacts = conduits.completions->contacts;
    const std::size_t   n_wells  = method.problem.wells.size();
    std::vector<double> totals(n_wells);
    for (Index o = 0; o < openings.size(); ++o)
      totals[openings[o].well] += std::abs(flows[o]);

    // Each error is taken relative to the drop between the well and the edge of its cell, or to a
    // skin of 1.
    std::map<WellDoubt, std::vector<double>> errors;
    const auto add = [&](const Index o, const WellDoubt reason, const double skin) {
      const double drop = std::max(std::log(openings[o].width / openings[o].effective_radius), 1.);
      errors.try_emplace(reason, n_wells).first->second[openings[o].well] +=
        std::abs(flows[o]) * skin / drop;
    };
    for (const auto &[o, reason, skin] : conduits.doubts)
      add(o, reason, skin);

    // The index is that of a steady cone as wide as the cell, but the real one has only reached
    // sqrt(4 k t / s).
    const std::vector<double> storages = conduits.ports.collect(
      [&](Index, const PointSource &source) { return method.data.storage[source.cell]; });
    for (Index k = 0; k < contacts.size(); ++k)
      if (const Index o = contacts[k].opening;
          contacts[k].global_cell == openings[o].global_cell && !openings[o].has_given_index)
        if (const double ratio =
              storages[k] * openings[o].crossing_time / method.data.step.since_well_jump;
            ratio > 1)
          add(o, WellDoubt::short_time, 0.25 * std::log(ratio));

    constexpr double                           most_error = 0.05;
    std::map<WellDoubt, std::set<std::string>> names;
    for (const auto &[reason, by_well] : errors)
      {
        Index w = 0;
        for (auto well = method.problem.wells.begin(); w < n_wells; ++well, ++w)
          if (by_well[w] > most_error * totals[w])
            names[reason].insert(well->first);
      }
    return names;
  }
} // namespace MFD::internal
