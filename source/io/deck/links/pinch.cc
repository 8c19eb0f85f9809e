#include "pinch.h"

namespace MFD::internal
{
  namespace
  {
    /// What lies between two cells of a column.
    struct Interval
    {
      /// Of the removed cells.
      double thickness = 0, resistance = 0, least_multiplier = HUGE_VAL;
      bool   has_thick_cell = false;

      /// The distance of the two cells: its mean, and the greatest on a pillar beyond rounding.
      double mean_gap = 0, widest_gap = 0;
    };

    Interval
    interval_between(const Deck              &deck,
                     const std::vector<bool> &is_small,
                     const DeckLinks         &known,
                     const CornerPointGrid   &grid,
                     const Index              upper,
                     const Index              lower)
    {
      Interval between;
      for (unsigned int corner = 0; corner < 4; ++corner)
        {
          const double top = grid.depths[grid.depth_index(lower, corner)],
                       gap = std::abs(top - grid.depths[grid.depth_index(upper, corner + 4)]);
          between.mean_gap += gap / 4;
          if (gap > Layering::rounding(top))
            between.widest_gap = std::max(between.widest_gap, gap);
        }
      const Index layer = grid.size[0] * grid.size[1];
      for (Index c = upper + layer; c < lower && deck.pinch; c += layer)
        {
          const double thickness = std::abs(signed_thickness(grid, c));
          between.thickness += thickness;
          between.resistance += thickness > 0 ? thickness / deck.values("PERMZ")(c) : 0;
          if (!known.multipliers[5].empty())
            between.least_multiplier = std::min(between.least_multiplier, known.multipliers[5][c]);
          between.has_thick_cell =
            between.has_thick_cell || (thickness > deck.pinch->thickness && !is_small[c]);
        }
      return between;
    }

    bool
    spans(const Deck::Pinch &pinch, const Interval &between)
    {
      return between.mean_gap - between.thickness <= pinch.widest_gap &&
             (pinch.spans_small_cells ? !between.has_thick_cell :
                                        between.thickness <= pinch.thickness);
    }

    Barrier
    barrier_across(const Deck::Pinch &pinch,
                   const Interval    &between,
                   const DeckLinks   &known,
                   const Index        upper,
                   const Index        lower)
    {
      Barrier barrier{pinch.sums_resistances && between.resistance > 0 ? between.resistance : 0,
                      known.multiplier(upper, lower, 2)};
      if (const std::vector<double> &below = known.multipliers[5];
          pinch.takes_least_multiplier && !below.empty() && between.least_multiplier < below[upper])
        barrier.multiplier *= between.least_multiplier / below[upper];
      return barrier;
    }
  } // namespace

  PinchOuts
  find_pinch_outs(const Deck              &deck,
                  const std::vector<bool> &is_small,
                  const Layering          &layering,
                  const DeckLinks         &known,
                  CornerPointGrid         &grid)
  {
    // A face serves all methods, and is exact for them. So the lower cell takes in a gap of up to
    // this share of its thickness, as PINCH's default of 1 mm is for a cell of 1 m.
    constexpr double   negligible_gap = 1e-3;
    PinchOuts          result;
    const Index        layer = grid.size[0] * grid.size[1];
    std::vector<Index> last_in_column(layer, invalid_index);
    for (const Index lower : layering.cells)
      {
        const Index upper = std::exchange(last_in_column[lower % layer], lower);
        if (upper == invalid_index || (!deck.pinch && (!deck.is_whole || upper + layer == lower)))
          continue;
        result.n_parted_by_minpv += !deck.pinch && is_small[upper + layer];
        const Interval between   = interval_between(deck, is_small, known, grid, upper, lower);
        const bool     is_joined = deck.pinch && spans(*deck.pinch, between);
        if (between.widest_gap > 0 ? !is_joined : upper + layer == lower)
          continue;
        Link &link = result.links.emplace_back(Link{
          {{upper, lower}, 2, bottom_area(grid, upper)},
          is_joined ? barrier_across(*deck.pinch, between, known, upper, lower) : Barrier::seal()});
        link.is_face =
          between.widest_gap <= negligible_gap * std::abs(signed_thickness(grid, lower));
        if (!link.is_face || between.widest_gap == 0)
          continue;
        for (unsigned int corner = 0; corner < 4; ++corner)
          grid.depths[grid.depth_index(lower, corner)] =
            grid.depths[grid.depth_index(upper, corner + 4)];
        ++result.n_raised_cells;
      }
    return result;
  }
} // namespace MFD::internal
