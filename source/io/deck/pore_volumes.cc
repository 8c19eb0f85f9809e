#include "pore_volumes.h"

#include "grid/corner_point/layering.h"

namespace MFD::internal
{
  void
  compute_pore_volumes(Deck &deck, const CornerPointGrid &grid)
  {
    const bool is_edited = deck.late_edits.count(Deck::Stage::pore_volumes) > 0;
    if (!deck.has("PORV") && !is_edited &&
        !(deck.has("PORO") && (deck.is_whole || deck.has("MINPV") || deck.has("MINPVV"))))
      return;
    const double unit = deck.units().pore_volume;
    const auto poro = deck.values("PORO"), ntg = deck.values("NTG"), multpv = deck.values("MULTPV");
    std::vector<double> &pores = deck.array("PORV");
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (std::isnan(pores[c]))
        pores[c] = std::abs(signed_volume(grid, c)) * poro(c) * ntg(c) * multpv(c) / unit;
      else if (!deck.is_simulated)
        pores[c] *= multpv(c);
    deck.carry_out(Deck::Stage::pore_volumes);
  }

  std::vector<bool>
  apply_minpv(Deck &deck, CornerPointGrid &grid)
  {
    std::vector<bool> is_small(grid.n_cells());
    if (!deck.has("MINPV") && !deck.has("MINPVV"))
      return is_small;
    if (!deck.has("PORV"))
      deck.unapplied.insert("MINPV, for want of PORO");
    const double least_anywhere = deck.has("MINPV") ? deck.lists["MINPV"][0] : NAN;
    const auto   pores = deck.values("PORV"), least = deck.values("MINPVV");
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (grid.is_active[c])
        {
          is_small[c]       = pores(c) < (std::isnan(least(c)) ? least_anywhere : least(c));
          grid.is_active[c] = !is_small[c];
        }
    return is_small;
  }

  Index
  remove_cells_without_pores(Deck &deck, CornerPointGrid &grid)
  {
    if (!deck.is_whole && (deck.has("MINPV") || deck.has("MINPVV")))
      return 0;
    const auto pores = deck.values("PORV"), poro = deck.values("PORO"), ntg = deck.values("NTG"),
               multpv = deck.values("MULTPV");
    Index count       = 0;
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (grid.is_active[c] && signed_thickness(grid, c) != 0 &&
          (std::isnan(pores(c)) ? poro(c) == 0 || ntg(c) == 0 || multpv(c) == 0 : pores(c) == 0))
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
} // namespace MFD::internal
