#include "simulated.h"

#include "grid/corner_point/cell_axes.h"

namespace MFD::internal
{
  namespace
  {
    /// The share by which a simulator's value for a @p link may differ from its own without a cause
    /// in the deck.
    double
    doubt_about(const Link &link, const CornerPointGrid &grid)
    {
      // The simulators find the centers and the areas of warped faces in slightly different ways.
      constexpr double by_formula = 0.02, precision = std::numeric_limits<float>::epsilon();
      double           doubt = by_formula;
      for (const Index cell : link.cells)
        {
          const auto     x       = corners_of(grid, cell);
          const Point<3> origin  = point_on(grid.pillars[grid.pillar_index(cell, 0)],
                                           grid.depths[grid.depth_index(cell, 0)]);
          const double   along_i = (x[1] + x[3] - x[2]).norm() / 2,
                       along_j   = (x[2] + x[3] - x[1]).norm() / 2,
                       thickness = std::abs(signed_thickness(grid, cell)),
                       height    = link.axis == 2 ?
                                     thickness :
                                     link.area.norm() / (link.axis == 0 ? along_j : along_i);
          doubt +=
            precision * (origin.norm() / std::min(along_i, along_j) + std::abs(origin[2]) / height);
          // Where edges cross, a sliver of a side is left, whose area is far less certain.
          if (link.axis < 2)
            doubt += by_formula * std::max(thickness / height - 1, 0.);
        }
      return doubt;
    }

    /// The transmissibilities of the files, in their unit.
    std::map<DeckLinks::Pair, double>
    non_neighbors(Deck &deck, const CornerPointGrid &grid)
    {
      const std::vector<double> &first = deck.lists["NNC1"], &second = deck.lists["NNC2"],
                                &values = deck.lists["TRANNNC"];
      std::map<DeckLinks::Pair, double> pairs;
      for (std::size_t k = 0; k < values.size(); ++k)
        {
          AssertThrow(
            std::min(first[k], second[k]) >= 1 && std::max(first[k], second[k]) <= grid.n_cells() &&
              first[k] != second[k] && values[k] >= 0 && std::isfinite(values[k]),
            deck.error("TRANNNC",
                       "connection ",
                       k + 1,
                       " needs two cells of the grid, and a value that is not negative."));
          pairs[in_order({Index(first[k]) - 1, Index(second[k]) - 1})] += values[k];
        }
      return pairs;
    }

    /// The active cell to which TRANX, TRANY or TRANZ of a @p cell leads, or invalid_index. The
    /// last may pass a pinch-out. OPM Flow goes by the cells' numbers, also beyond the end of a
    /// row.
    Index
    next_active(const CornerPointGrid &grid, const Index cell, const unsigned int axis)
    {
      const Index stride = axis == 0 ? 1 : axis == 1 ? grid.size[0] : grid.size[0] * grid.size[1];
      for (Index next = cell + stride; next < grid.n_cells(); next += stride)
        if (grid.is_active[next])
          return next;
        else if (axis < 2)
          break;
      return invalid_index;
    }
  } // namespace

  bool
  has_simulated_links(const Deck &deck)
  {
    const auto size_of = [&](const char *name) {
      return deck.lists.count(name) > 0 ? deck.lists.at(name).size() : 0;
    };
    return deck.is_simulated && deck.has("PERMX") && deck.has("TRANX") && deck.has("TRANY") &&
           deck.has("TRANZ") && size_of("NNC1") == size_of("TRANNNC") &&
           size_of("NNC2") == size_of("TRANNNC");
  }

  void
  follow_simulator(Deck &deck, const CornerPointGrid &grid, LinkTable &table)
  {
    std::map<DeckLinks::Pair, double> others = non_neighbors(deck, grid);
    std::vector<double>               wanted(table.links.size());
    const auto                        add = [&](const DeckLinks::Pair &cells, const double value) {
      const Link *const link = table.find(cells);
      if (link != nullptr)
        wanted[link - table.links.data()] += value;
      return link != nullptr;
    };
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::vector<double> &values = deck.array(concatenate("TRAN", "XYZ"[d]));
        for (Index c = 0; c < grid.n_cells(); ++c)
          if (const Index next = next_active(grid, c, d); grid.is_active[c] &&
                                                          next != invalid_index && values[c] > 0 &&
                                                          !add({c, next}, values[c]))
            others[{c, next}] += values[c];
      }
    const double unit = deck.units().transmissibility;
    for (const auto &[cells, value] : others)
      if (!add(cells, value) && grid.is_active[cells[0]] && grid.is_active[cells[1]])
        table.set(cells, value * unit);

    // A simulator drops a connection below 1e-6, which its own rounding may put a little higher.
    constexpr double dropped   = 1e-5;
    Index            n_changed = 0;
    for (Index k = 0; k < wanted.size(); ++k)
      {
        const Link  &link = table.links[k];
        const double own = link.transmissibility() / unit, doubt = doubt_about(link, grid);
        if (wanted[k] == 0 ? own > (are_neighbors(grid, link.cells) ? 0 : dropped) && doubt < 1 :
                             std::max(own, wanted[k]) > (1 + doubt) * std::min(own, wanted[k]))
          {
            table.set(link.cells, wanted[k] * unit);
            ++n_changed;
          }
      }
    if (n_changed + table.conduits.size() > 0)
      deck.notes.push_back(concatenate("Its transmissibilities differ from those of its rock at ",
                                       n_changed,
                                       " faces, which get multipliers, and join ",
                                       table.conduits.size(),
                                       " more pairs of cells."));
  }
} // namespace MFD::internal
