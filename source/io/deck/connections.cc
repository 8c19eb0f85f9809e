#include "connections.h"

#include "grid/corner_point/layering.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    /// The deck's unit of pore volume, in the cube of the grid's unit of length.
    double
    pore_volume_unit(const Deck &deck)
    {
      constexpr double cubic_feet_per_barrel = 5.614583333333333;
      const auto       in_metres             = [](const std::string &unit) {
        return unit == "FEET" ? 0.3048 : unit == "CM" ? 0.01 : 1;
      };
      // A bare grid tells its system only by its unit of length.
      const std::string &system =
        deck.is_whole || !deck.system_unit.empty() ? deck.system_unit : deck.length_unit;
      return (system == "FEET" ? cubic_feet_per_barrel : 1) *
             std::pow(in_metres(system) / in_metres(deck.length_unit), 3);
    }
  } // namespace

  std::vector<bool>
  apply_minpv(Deck &deck, CornerPointGrid &grid)
  {
    std::vector<bool> is_small(grid.n_cells());
    if (!deck.has("MINPV") && !deck.has("MINPVV"))
      return is_small;
    if (!deck.has("PORO") && !deck.has("PORV"))
      {
        deck.unapplied.insert("MINPV, for want of PORO");
        return is_small;
      }
    const double unit           = pore_volume_unit(deck);
    const double least_anywhere = deck.has("MINPV") ? deck.lists["MINPV"][0] : NAN;
    const auto   porv = deck.values("PORV"), poro = deck.values("PORO"), ntg = deck.values("NTG"),
               multpv = deck.values("MULTPV"), minpvv = deck.values("MINPVV");
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (grid.is_active[c])
        {
          const double pores = std::isnan(porv(c)) ?
                                 std::abs(signed_volume(grid, c)) * poro(c) * ntg(c) / unit :
                                 porv(c);
          is_small[c] = pores * multpv(c) < (std::isnan(minpvv(c)) ? least_anywhere : minpvv(c));
          grid.is_active[c] = !is_small[c];
        }
    return is_small;
  }

  Index
  remove_cells_without_pores(Deck &deck, CornerPointGrid &grid)
  {
    const auto porv = deck.values("PORV"), poro = deck.values("PORO"), ntg = deck.values("NTG"),
               multpv = deck.values("MULTPV");
    Index count       = 0;
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (grid.is_active[c] && signed_thickness(grid, c) != 0 &&
          (multpv(c) == 0 || (std::isnan(porv(c)) ? poro(c) == 0 || ntg(c) == 0 : porv(c) == 0)))
        {
          grid.is_active[c] = !deck.is_whole;
          ++count;
        }
    if (count > 0)
      deck.notes.push_back(concatenate(
        count,
        " cells have no pore volume. ",
        deck.is_whole ?
          "They are inactive, as in a simulator." :
          "They stay, since this is a bare grid; a simulator would remove them, as MINPV does."));
    return deck.is_whole ? count : 0;
  }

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
