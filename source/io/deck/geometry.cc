#include "deck.h"
#include "grid/corner_point/layering.h"

namespace MFD::internal
{
  namespace
  {
    /// The lengths of all cells along an @p axis, from DX or DXV and so on.
    std::vector<double>
    cell_lengths(const Deck &deck, const CornerPointGrid &grid, const unsigned int axis)
    {
      const std::string name = concatenate('D', "XYZ"[axis]), by_row = name + 'V';
      AssertThrow(
        deck.has(name) || deck.has(by_row),
        ExcInput("the deck has neither COORD and ZCORN, nor ", name, " or ", by_row, "."));
      std::vector<double> lengths =
        deck.has(name) ? deck.arrays.at(name) : std::vector<double>(grid.n_cells(), NAN);
      for (Index c = 0; c < lengths.size(); ++c)
        {
          if (std::isnan(lengths[c]) && deck.has(by_row))
            lengths[c] = deck.lists.at(by_row)[grid.position(c)[axis]];
          AssertThrow(
            lengths[c] >= 0,
            deck.error(
              deck.has(name) ? name : by_row, "value ", c + 1, " is missing or negative."));
        }
      return lengths;
    }

    /// Where the pillars stand along a horizontal @p axis.
    std::vector<double>
    ticks(const Deck &deck, const CornerPointGrid &grid, const unsigned int axis)
    {
      const std::vector<double> lengths = cell_lengths(deck, grid, axis);
      const Index               stride  = axis == 0 ? 1 : grid.size[0];
      for (Index c = 0; c < lengths.size(); ++c)
        AssertThrow(std::abs(lengths[c] - lengths[grid.position(c)[axis] * stride]) <=
                      1e-6 * lengths[c],
                    deck.error(axis == 0 ? "DX" : "DY",
                               "it varies with more than ",
                               "ij"[axis],
                               ", so the blocks do not fit together. Use COORD and ZCORN."));
      std::vector<double> places = {0};
      for (Index i = 0; i < grid.size[axis]; ++i)
        places.push_back(places.back() + lengths[i * stride]);
      return places;
    }

    /// Columns of blocks on vertical pillars.
    void
    stack_blocks(Deck &deck, CornerPointGrid &grid)
    {
      const std::vector<double> xs = ticks(deck, grid, 0), ys = ticks(deck, grid, 1),
                                thicknesses = cell_lengths(deck, grid, 2);
      for (const double y : ys)
        for (const double x : xs)
          grid.pillars.push_back({Point<3>(x, y, 0), Point<3>(x, y, 1)});
      if (!deck.has("TOPS") && !deck.has("DEPTHZ"))
        deck.notes.emplace_back("There is no TOPS, so the top is at the depth 0.");

      const std::vector<double> tops =
        deck.has("TOPS") ? deck.arrays["TOPS"] : std::vector<double>();
      const Index layer = grid.size[0] * grid.size[1];
      grid.depths.resize(8UL * grid.n_cells());
      bool has_moved = false;
      for (Index c = 0; c < grid.n_cells(); ++c)
        for (unsigned int corner = 0; corner < 4; ++corner)
          {
            double top = !tops.empty()      ? tops[c] :
                         c >= layer         ? NAN :
                         deck.has("DEPTHZ") ? deck.lists["DEPTHZ"][grid.pillar_index(c, corner)] :
                                              0;
            // TOPS and DZ are rounded separately, so a gap below this share of a thickness is
            // closed.
            constexpr double rounding = 0.02;
            if (c >= layer)
              {
                const double above    = grid.depths[grid.depth_index(c - layer, corner + 4)];
                const bool   is_apart = std::abs(top - above) >
                                      rounding * std::max(thicknesses[c], thicknesses[c - layer]);
                has_moved = has_moved || (is_apart && deck.is_whole);
                top       = is_apart && !deck.is_whole ? top : above;
              }
            AssertThrow(!std::isnan(top), deck.error("TOPS", "value ", c + 1, " is missing."));
            grid.depths[grid.depth_index(c, corner)]     = top;
            grid.depths[grid.depth_index(c, corner + 4)] = top + thicknesses[c];
          }
      if (has_moved)
        deck.notes.emplace_back("TOPS leaves gaps or overlaps between layers. As in a simulator, "
                                "each block lies right below the one above it.");
    }
  } // namespace

  CornerPointGrid
  take_grid(Deck &deck)
  {
    AssertThrow(deck.n_cells() > 0, ExcInput("the deck has no SPECGRID or DIMENS."));
    CornerPointGrid grid;
    grid.size = deck.size;
    if (deck.has("COORD") || deck.has("ZCORN"))
      {
        for (const char *name : {"COORD", "ZCORN"})
          AssertThrow(deck.has(name), ExcInput("the deck has no ", name, "."));
        const std::vector<double> &x = deck.lists["COORD"];
        for (std::size_t i = 0; i < x.size(); i += 6)
          {
            AssertThrow(std::isfinite(std::accumulate(&x[i], &x[i] + 6, 0.)),
                        deck.error("COORD", "pillar ", i / 6 + 1, " lacks a number."));
            grid.pillars.push_back(
              {Point<3>(x[i], x[i + 1], x[i + 2]), Point<3>(x[i + 3], x[i + 4], x[i + 5])});
          }
        grid.depths = std::move(deck.lists["ZCORN"]);
      }
    else
      stack_blocks(deck, grid);

    for (const double flag : deck.array("ACTNUM"))
      grid.is_active.push_back(flag > 0);
    deck.arrays.erase("ACTNUM");
    return grid;
  }

  void
  mend_overlaps(Deck &deck, CornerPointGrid &grid)
  {
    // Beyond this share of the thicker cell, an overlap is more likely a fault in the file.
    constexpr double   largest_share = 0.1;
    const Index        layer         = grid.size[0] * grid.size[1];
    std::vector<Index> last_in_column(layer, invalid_index);
    Index              count   = 0;
    double             largest = 0;
    for (Index c = 0; c < grid.n_cells(); ++c)
      if (const double thickness = signed_thickness(grid, c); grid.is_active[c] && thickness != 0)
        {
          const Index above = std::exchange(last_in_column[c % layer], c);
          if (above == invalid_index)
            continue;
          const double downwards = thickness > 0 ? 1 : -1,
                       limit     = largest_share * std::max(downwards * thickness,
                                                        downwards * signed_thickness(grid, above));
          bool is_moved          = false;
          for (unsigned int corner = 0; corner < 4; ++corner)
            {
              double &top          = grid.depths[grid.depth_index(c, corner)],
                     &bottom       = grid.depths[grid.depth_index(c, corner + 4)];
              const double ceiling = grid.depths[grid.depth_index(above, corner + 4)],
                           overlap = downwards * (ceiling - top);
              if (overlap > Layering::rounding(top) && overlap <= limit &&
                  downwards * (bottom - top) >= 0)
                {
                  top      = ceiling;
                  bottom   = downwards * (bottom - top) < 0 ? top : bottom;
                  largest  = std::max(largest, overlap);
                  is_moved = true;
                }
            }
          count += is_moved;
        }
    if (count > 0)
      deck.notes.push_back(concatenate(count,
                                       " cells reach into those above them, by up to ",
                                       largest,
                                       ". Their tops were lowered."));
  }
} // namespace MFD::internal
