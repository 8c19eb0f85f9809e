#include "edits.h"

namespace MFD::internal
{
  namespace
  {
    /// The last of the @p rules for the regions @p a and @p b of this @p array, or null.
    const Deck::RegionMultiplier *
    rule_between(const std::vector<Deck::RegionMultiplier> &rules,
                 const std::string                         &array,
                 const double                               a,
                 const double                               b)
    {
      const auto found = std::find_if(rules.rbegin(), rules.rend(), [&](const auto &rule) {
        const auto fits = [&](const unsigned int end, const double region) {
          return rule.numbers[end] < 0 || rule.numbers[end] == region;
        };
        return ((fits(0, a) && fits(1, b)) || (fits(0, b) && fits(1, a))) && rule.regions == array;
      });
      return found == rules.rend() ? nullptr : &*found;
    }
  } // namespace

  void
  multiply_between_regions(Deck &deck, const CornerPointGrid &grid, LinkTable &table)
  {
    std::set<std::string> arrays;
    for (Deck::RegionMultiplier &rule : deck.region_multipliers)
      {
        if (rule.regions.empty())
          rule.regions = deck.has(deck.default_regions) ? deck.default_regions : "MULTNUM";
        if (deck.has(rule.regions))
          arrays.insert(rule.regions);
        else
          deck.unapplied.insert("MULTREGT, for want of " + rule.regions);
      }
    for (const std::string &array : arrays)
      {
        const auto region_of = deck.values(array);
        for (Link &link : table.links)
          if (const double a = region_of(link.cells[0]), b = region_of(link.cells[1]); a != b)
            if (const auto *const rule = rule_between(deck.region_multipliers, array, a, b);
                rule != nullptr && rule->acts_along[link.axis] &&
                (are_neighbors(grid, link.cells) ? rule->acts_on_neighbors : rule->acts_on_others))
              link.scale(rule->multiplier);
      }
  }

  void
  edit_transmissibilities(Deck &deck, const CornerPointGrid &grid, LinkTable &table)
  {
    if (deck.late_edits.count(Deck::Stage::transmissibilities) == 0)
      return;
    const std::array<std::string, 3> names = {"TRANX", "TRANY", "TRANZ"};
    std::array<double *, 3>          values{};
    for (unsigned int d = 0; d < 3; ++d)
      values[d] = (deck.arrays[names[d]] = std::vector(grid.n_cells(), 0.)).data();
    const double unit = deck.units().transmissibility;
    for (const Link &link : table.links)
      if (are_neighbors(grid, link.cells))
        values[link.axis][link.cells[0]] = link.transmissibility() / unit;
    deck.carry_out(Deck::Stage::transmissibilities);
    for (const Link &link : table.links)
      if (const double value = values[link.axis][link.cells[0]];
          are_neighbors(grid, link.cells) && value != link.transmissibility() / unit)
        {
          AssertThrow(value >= 0 && std::isfinite(value),
                      deck.error(names[link.axis],
                                 "the value of cell ",
                                 cell_name(grid, link.cells[0]),
                                 " is ",
                                 value,
                                 "."));
          table.set(link.cells, value * unit);
        }
    for (const std::string &name : names)
      deck.arrays.erase(name);
  }

  void
  add_listed_connections(Deck &deck, const CornerPointGrid &grid, LinkTable &table)
  {
    std::map<DeckLinks::Pair, double> listed;
    Index                             n_inactive = 0, n_unknown = 0;
    for (const auto &[cells, transmissibility] : deck.connections)
      listed[in_order(cells)] += transmissibility;
    for (const auto &[cells, factor] : deck.connection_factors)
      {
        const auto  entry = listed.find(in_order(cells));
        Link *const link  = table.find(cells);
        if (are_neighbors(grid, cells) || (entry == listed.end() && link == nullptr))
          ++n_unknown;
        else if (entry != listed.end())
          entry->second *= factor;
        else
          link->scale(factor);
      }
    const double unit = deck.units().transmissibility;
    for (const auto &[cells, transmissibility] : listed)
      if (grid.is_active[cells[0]] && grid.is_active[cells[1]])
        table.conduits.push_back({cells, transmissibility * unit, {}});
      else
        ++n_inactive;
    if (n_inactive > 0)
      deck.notes.push_back(
        concatenate(n_inactive, " records of NNC end in an inactive cell, and are left out."));
    if (n_unknown > 0)
      deck.notes.push_back(concatenate(n_unknown,
                                       " records of EDITNNC name no connection between cells that "
                                       "are not neighbors, and are left out."));
  }
} // namespace MFD::internal
