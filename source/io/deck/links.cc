#include "links.h"

#include "grid/corner_point/layering.h"
#include "keywords.h"

namespace MFD::internal
{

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
    return multipliers;
  }

  namespace
  {
    /// What lies between two active cells of a column.
    struct Interval
    {
      double thickness = 0, resistance = 0, least_multiplier = HUGE_VAL;
      bool   has_thick_cell = false;
    };

    double
    mean_distance(const CornerPointGrid &grid, const Index upper, const Index lower)
    {
      double sum = 0;
      for (unsigned int corner = 0; corner < 4; ++corner)
        sum += grid.depths[grid.depth_index(lower, corner)] -
               grid.depths[grid.depth_index(upper, corner + 4)];
      return std::abs(sum) / 4;
    }

    void
    pass_on(const Interval    &between,
            const Deck::Pinch &pinch,
            const Index        upper,
            const Index        n_cells,
            DeckBarriers      &barriers)
    {
      std::vector<double> &below = barriers.multipliers[5];
      if (pinch.takes_least_multiplier && !below.empty())
        below[upper] = std::min(below[upper], between.least_multiplier);
      if (pinch.sums_resistances && between.resistance > 0)
        {
          barriers.resistances_below.resize(n_cells);
          barriers.resistances_below[upper] = between.resistance;
        }
    }
  } // namespace

  Index
  apply_pinch(const Deck              &deck,
              const std::vector<bool> &is_small,
              CornerPointGrid         &grid,
              DeckBarriers            &barriers)
  {
    const Deck::Pinch         &pinch = *deck.pinch;
    const std::vector<double> &below = barriers.multipliers[5];
    const Index                layer = grid.size[0] * grid.size[1];
    const auto                 permz = deck.values("PERMZ");
    Index                      count = 0;
    for (Index column = 0; column < layer; ++column)
      {
        Index    upper = invalid_index;
        Interval between;
        for (Index c = column; c < grid.n_cells(); c += layer)
          if (const double thickness = std::abs(signed_thickness(grid, c));
              !grid.is_active[c] || thickness == 0)
            {
              between.thickness += thickness;
              between.resistance += thickness > 0 ? thickness / permz(c) : 0;
              between.least_multiplier =
                std::min(between.least_multiplier, below.empty() ? 1 : below[c]);
              between.has_thick_cell =
                between.has_thick_cell || (thickness > pinch.thickness && !is_small[c]);
            }
          else
            {
              const double distance =
                upper == invalid_index ? HUGE_VAL : mean_distance(grid, upper, c);
              if (upper != invalid_index && distance - between.thickness <= pinch.widest_gap &&
                  (pinch.spans_small_cells ? !between.has_thick_cell :
                                             between.thickness <= pinch.thickness))
                {
                  for (unsigned int corner = 0; corner < 4; ++corner)
                    grid.depths[grid.depth_index(c, corner)] =
                      grid.depths[grid.depth_index(upper, corner + 4)];
                  pass_on(between, pinch, upper, grid.n_cells(), barriers);
                  count += distance > 0;
                }
              upper   = c;
              between = {};
            }
      }
    return count;
  }
} // namespace MFD::internal
