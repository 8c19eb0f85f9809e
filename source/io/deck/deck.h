#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/io/reservoir.h>

#include <functional>
#include <map>
#include <optional>
#include <set>

#include "run_input.h"

namespace MFD::internal
{
  /// A range of cells in i, j and k, counted from 0 and with both ends.
  struct Box
  {
    std::size_t
    n_cells() const
    {
      return std::size_t(high[0] - low[0] + 1) * (high[1] - low[1] + 1) * (high[2] - low[2] + 1);
    }

    /// Calls visit(cell) with i fastest, in a grid of this @p size.
    template <typename Visitor>
    void
    for_each_cell(const std::array<Index, 3> &size, const Visitor &visit) const
    {
      for (Index k = low[2]; k <= high[2]; ++k)
        for (Index j = low[1]; j <= high[1]; ++j)
          for (Index i = low[0]; i <= high[0]; ++i)
            visit((k * size[1] + j) * size[0] + i);
    }

    std::array<Index, 3> low{}, high{};
  };

  /// What the keywords of a grid section say, once its operations have been carried out.
  struct Deck
  {
    /// One record of FAULTS. The sides I-, I+, J-, J+, K-, K+ of the cells count from 0.
    struct FaultPart
    {
      Box          cells;
      unsigned int side;
    };

    struct Fault
    {
      std::vector<FaultPart> parts;
      double                 multiplier = 1;

      /// As the records write it, before it is cut short.
      std::set<std::string> full_names;
    };

    /// The items of PINCH.
    struct Pinch
    {
      double thickness = 1e-3, widest_gap = 1e20;
      bool   spans_small_cells = true, sums_resistances = false, takes_least_multiplier = false;
    };

    /// One record of MULTREGT.
    struct RegionMultiplier
    {
      /// The array, or empty for the default, and two of its numbers. A negative one stands for
      /// all.
      std::string           regions;
      std::array<double, 2> numbers;
      double                multiplier;

      /// Whether it acts along I, J and K; and between neighbors in these, and between others.
      std::array<bool, 3> acts_along;
      bool                acts_on_neighbors, acts_on_others;
    };

    /// Two cells with their transmissibility, or a factor on it.
    struct CellPair
    {
      std::array<Index, 2> cells;
      double               value;
    };

    /// The deck's units in those of its geometry, with K in millidarcy.
    struct Units
    {
      double pore_volume, transmissibility, length;
    };

    /// The arrays that a simulator computes from the grid, in that order.
    enum class Stage
    {
      pore_volumes,
      transmissibilities
    };

    /// The cells that this machine's memory could hold at best.
    static double
    most_cells();

    /// Sets the #size, which a later call must repeat.
    void
    set_size(const std::array<double, 3> &counts);

    /// Zero until the size is known.
    Index
    n_cells() const
    {
      return size[0] * size[1] * size[2];
    }

    /// All cells. Throws if the size is not known yet.
    Box
    whole() const;

    /// The cell array @p name. A new one has its default, or else NaN.
    std::vector<double> &
    array(const std::string &name);

    /**
     * Sets the array @p name to value_of(cell) in those @p cells where that gives a value. If it
     * @p revises the old ones, those that came from above still count as such.
     */
    template <typename Function>
    void
    assign(const std::string &name, const Box &cells, const bool revises, Function value_of)
    {
      std::vector<double> &target       = array(name);
      std::vector<bool>   &is_inherited = inheritances[name].is_inherited;
      cells.for_each_cell(size, [&](const Index c) {
        if (const std::optional<double> value = value_of(c))
          {
            target[c] = *value;
            if (!revises && !is_inherited.empty())
              is_inherited[c] = false;
          }
      });
    }

    /// Gives the value of the array @p name in a cell, or its default if there is no such array.
    std::function<double(Index)>
    values(const std::string &name) const;

    bool
    has(const std::string &name) const
    {
      return arrays.count(name) + lists.count(name) > 0;
    }

    Units
    units() const;

    /// Makes the #late_edits of a @p stage.
    void
    carry_out(Stage stage);

    /// An error about @p keyword, with the file and the line where it stood last.
    template <typename... Parts>
    ExcInput
    error(const std::string &keyword, const Parts &...parts) const
    {
      return ExcInput(
        places.count(keyword) > 0 ? places.at(keyword) + ": " : "", keyword, ": ", parts...);
    }

    std::array<Index, 3> size{};

    /// One value for each cell of the whole box.
    std::map<std::string, std::vector<double>> arrays;

    /// What an array has taken from the cells above.
    struct Inheritance
    {
      /// For each cell, whether its value came from there; or empty.
      std::vector<bool> is_inherited;

      /// Whether no cell lacks a value any more.
      bool is_complete = false;
    };

    std::map<std::string, Inheritance> inheritances;

    /// The regions of an operation that names none. GRIDOPTS can change them.
    std::string default_regions = "FLUXNUM";

    /// Numbers that are not by cell, such as COORD and ZCORN.
    std::map<std::string, std::vector<double>> lists;

    std::map<std::string, Fault> faults;
    std::optional<Pinch>         pinch;

    std::vector<RegionMultiplier> region_multipliers;

    /// The records of NNC, and of EDITNNC.
    std::vector<CellPair> connections, connection_factors;

    /// As in Reservoir.
    std::string length_unit, map_unit;

    /// The length unit of METRIC, FIELD or LAB, which GRIDUNIT overrides for the geometry alone.
    std::string system_unit;

    /// Whether it has a RUNSPEC section. It then means what a simulator makes of it.
    bool is_whole = false;

    /// Whether a simulator has written its arrays, so that PORV and TRANX are final.
    bool is_simulated = false;

    /// What the EDIT section does to the arrays of each stage, once they are computed.
    std::map<Stage, std::vector<std::function<void(Deck &)>>> late_edits;

    std::map<std::string, std::string> places;

    /// The keywords that would change the flow, and are not applied.
    std::set<std::string>    unapplied;
    std::vector<std::string> notes, files;

    /// If it is set, all sections are read, and it gets what a run of the deck needs.
    std::optional<RunInput> run;
  };

  /// Whether a file that begins with @p start is a deck in text form.
  bool
  is_deck_text(const std::string &start);

  /// Adds what the text file at @p path says. In a @p table, the first array may tell the size.
  void
  read_deck_text(const std::string &path, Deck &deck, bool is_table = false);

  /// Adds what an EGRID file says, or any other ArrayFile.
  void
  read_egrid(const std::string &path, Deck &deck);

  /// Adds the arrays of the INIT file beside the EGRID file at @p path, if there is one.
  void
  read_init_beside(const std::string &path, Deck &deck);

  /// Moves the geometry and ACTNUM out of @p deck.
  CornerPointGrid
  take_grid(Deck &deck);

  /// Lowers the top of each active cell that reaches slightly into the one above, and says so.
  void
  mend_overlaps(Deck &deck, CornerPointGrid &grid);

  /// Gives PERMY and PERMZ the values of PERMX where the deck has none, and says so.
  void
  complete_permeability(Deck &deck);
} // namespace MFD::internal
