#include "links.h"

#include "edits.h"
#include "io/deck/keywords.h"
#include "io/deck/permeability.h"
#include "pinch.h"
#include "simulated.h"

namespace MFD::internal
{
  namespace
  {
    /// MULTX and so on, times the multipliers of the faults. Those that are all 1 are empty.
    std::array<std::vector<double>, 6>
    face_multipliers(const Deck &deck)
    {
      std::array<std::vector<double>, 6> multipliers;
      for (unsigned int side = 0; side < 6; ++side)
        if (deck.has(multiplier_keywords[side]))
          multipliers[side] = deck.arrays.at(multiplier_keywords[side]);
      for (const auto &entry : deck.faults)
        {
          const Deck::Fault                       &fault = entry.second;
          std::set<std::pair<unsigned int, Index>> sides; // its records may overlap
          for (const Deck::FaultPart &part : fault.parts)
            if (fault.multiplier != 1)
              part.cells.for_each_cell(deck.size,
                                       [&](const Index c) { sides.emplace(part.side, c); });
          for (const auto &[side, cell] : sides)
            {
              multipliers[side].resize(deck.n_cells(), 1);
              multipliers[side][cell] *= fault.multiplier;
            }
        }
      for (std::vector<double> &side : multipliers)
        if (std::all_of(
              side.begin(), side.end(), [](const double multiplier) { return multiplier == 1; }))
          side = {};
      return multipliers;
    }

    /// Otherwise the multipliers say all about the faces, which need not be listed.
    bool
    names_single_links(const Deck &deck)
    {
      return has_simulated_links(deck) || !deck.region_multipliers.empty() ||
             !deck.connection_factors.empty() ||
             deck.late_edits.count(Deck::Stage::transmissibilities) > 0;
    }

    /// Sorts the links of a @p table, keeps the first of each pair, and finds what they conduct.
    void
    complete(const Deck &deck, const CornerPointGrid &grid, LinkTable &table)
    {
      std::vector<Link> &links = table.links;
      std::stable_sort(links.begin(), links.end(), [](const Link &a, const Link &b) {
        return in_order(a.cells) < in_order(b.cells);
      });
      links.erase(std::unique(links.begin(),
                              links.end(),
                              [](const Link &a, const Link &b) { return a.cells == b.cells; }),
                  links.end());
      const auto values_of = principal_values(deck);
      for (Link &link : links)
        {
          const auto halves = half_cells(grid, link);
          link.plain = 1 / (1 / (values_of(link.cells[0])[link.axis] * halves[0].norm_square()) +
                            1 / (values_of(link.cells[1])[link.axis] * halves[1].norm_square()));
        }
    }

    /// Keeps what the multipliers do not say.
    void
    store(LinkTable table, const CornerPointGrid &grid, DeckLinks &result)
    {
      result.conduits = std::move(table.conduits);
      for (const Link &link : table.links)
        if (!link.is_face)
          result.conduits.push_back({link.cells, link.transmissibility(), half_cells(grid, link)});
        else if (link.barrier.resistance > 0 ||
                 link.barrier.multiplier !=
                   result.multiplier(link.cells[0], link.cells[1], link.axis))
          result.sheets.push_back({in_order(link.cells), link.barrier});
    }

    void
    note_unused_transmissibilities(Deck &deck)
    {
      if (deck.is_simulated && deck.has("TRANX"))
        deck.unapplied.insert("TRANX, for want of PERMX, TRANY, TRANZ or a TRANNNC that fits NNC1");
      if (!deck.lists["NNC1"].empty())
        deck.notes.push_back(
          concatenate("Warning: the ",
                      deck.lists["NNC1"].size(),
                      " connections of NNC1 and NNC2 are not applied. Cells connect where they "
                      "touch, which covers those across faults."));
    }

    void
    note_closed_pinch_outs(const PinchOuts &pinch_outs, Deck &deck)
    {
      if (!deck.pinch && !pinch_outs.links.empty())
        deck.notes.push_back(
          concatenate(pinch_outs.links.size(),
                      " pairs of cells touch across cells without volume. As in a "
                      "simulator, they are sealed, since the deck has no PINCH."));
      if (pinch_outs.n_parted_by_minpv > 0)
        deck.notes.push_back(concatenate("Cells below MINPV part ",
                                         pinch_outs.n_parted_by_minpv,
                                         " pairs of cells, since the deck has no PINCH."));
    }
  } // namespace

  void
  link_cells(Deck &deck, const std::vector<bool> &is_small, Layering layering, Reservoir &reservoir)
  {
    CornerPointGrid &grid   = reservoir.grid;
    DeckLinks       &result = reservoir.links;
    result.multipliers      = face_multipliers(deck);
    PinchOuts pinch_outs    = find_pinch_outs(deck, is_small, layering, result, grid);
    note_closed_pinch_outs(pinch_outs, deck);
    reservoir.n_raised_cells = pinch_outs.n_raised_cells;

    LinkTable table{std::move(pinch_outs.links), {}};
    if (names_single_links(deck))
      {
        if (reservoir.n_raised_cells > 0)
          layering = Layering(grid);
        for_each_touch(grid, layering, [&](const Touch &touch) {
          table.links.push_back(
            {touch, {0, result.multiplier(touch.cells[0], touch.cells[1], touch.axis)}});
        });
      }
    complete(deck, grid, table);
    multiply_between_regions(deck, grid, table);
    edit_transmissibilities(deck, grid, table);
    add_listed_connections(deck, grid, table);
    if (has_simulated_links(deck))
      follow_simulator(deck, grid, table);
    else
      note_unused_transmissibilities(deck);
    store(std::move(table), grid, result);
    reservoir.n_connections = result.conduits.size();
  }
} // namespace MFD::internal
