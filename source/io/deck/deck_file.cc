#include "deck_file.h"

#include <boost/algorithm/string/case_conv.hpp>

#include <filesystem>

#include "array_file.h"
#include "grid/corner_point/layering.h"
#include "io/text.h"
#include "keywords.h"
#include "links/links.h"
#include "permeability.h"
#include "pore_volumes.h"

namespace MFD::internal
{
  namespace
  {
    /// Throws if the layers cross, naming the keyword that gave the depths.
    Layering
    layering_of(const Deck &deck, const CornerPointGrid &grid)
    {
      try
        {
          return Layering(grid);
        }
      catch (const ExcInput &error)
        {
          throw deck.error(deck.has("ZCORN") ? "ZCORN" :
                           deck.has("TOPS")  ? "TOPS" :
                                               "DZ",
                           error.what());
        }
    }

    /// Throws unless the arrays that decide the flow have a value, not negative, in all these @p
    /// cells. Drops the other arrays that lack one.
    void
    check_values(Deck &deck, const CornerPointGrid &grid, const std::vector<Index> &cells)
    {
      for (auto entry = deck.arrays.begin(); entry != deck.arrays.end();)
        {
          const std::string &name = entry->first;
          const bool         decides =
            contains(multiplier_keywords, name) || is_one_of(name, "PERMX PERMY PERMZ NTG");
          const auto fault = std::find_if(cells.begin(), cells.end(), [&](const Index c) {
            return !std::isfinite(entry->second[c]) || (decides && entry->second[c] < 0);
          });
          AssertThrow(fault == cells.end() || !decides,
                      deck.error(name,
                                 "the value of the active cell ",
                                 cell_name(grid, *fault),
                                 " is ",
                                 entry->second[*fault] < 0 ? "negative." : "missing."));
          if (fault != cells.end() && name != "TOPS")
            deck.notes.push_back(concatenate(
              "Left out ", name, ", which has no value in cell ", cell_name(grid, *fault), "."));
          entry = fault == cells.end() ? std::next(entry) : deck.arrays.erase(entry);
        }
    }

    void
    note_unapplied(Deck &deck)
    {
      if (!deck.unapplied.empty())
        deck.notes.push_back(
          concatenate("Warning: these keywords would change the flow, and are not applied: ",
                      join(deck.unapplied, "; "),
                      "."));
    }

    Reservoir
    make_reservoir(Deck &deck)
    {
      Reservoir        reservoir;
      CornerPointGrid &grid = reservoir.grid = take_grid(deck);
      complete_permeability(deck);
      reservoir.n_inactive_cells = std::count(grid.is_active.begin(), grid.is_active.end(), false);
      compute_pore_volumes(deck, grid);
      reservoir.n_inactive_cells += remove_cells_without_pores(deck, grid);
      const std::vector<bool> is_small = apply_minpv(deck, grid);
      reservoir.n_small_cells          = std::count(is_small.begin(), is_small.end(), true);
      mend_overlaps(deck, grid);
      Layering layering = layering_of(deck, grid);
      check_values(deck, grid, layering.cells);
      orient_rock(deck, layering.cells, reservoir);
      link_cells(deck, is_small, std::move(layering), reservoir);

      reservoir.length_unit      = deck.length_unit;
      reservoir.pore_volume_unit = deck.units().pore_volume;
      reservoir.map_unit         = deck.map_unit;
      reservoir.map_axes         = deck.lists["MAPAXES"];
      AssertThrow(
        std::isfinite(std::accumulate(reservoir.map_axes.begin(), reservoir.map_axes.end(), 0.)),
        deck.error("MAPAXES", "a number is missing."));
      reservoir.unapplied_keywords.assign(deck.unapplied.begin(), deck.unapplied.end());
      return reservoir;
    }

    MeshFile
    make_file(Deck &deck)
    {
      MeshFile file;
      file.reservoir = make_reservoir(deck);
      note_unapplied(deck);
      for (auto &[name, values] : deck.arrays)
        file.arrays[name].values = std::move(values);
      for (unsigned int d = 0; d < 3; ++d)
        {
          std::vector<double> &values = file.arrays[{"ijk"[d]}].values;
          for (Index c = 0; c < deck.n_cells(); ++c)
            values.push_back(file.reservoir->grid.position(c)[d] + 1);
        }
      file.notes                              = std::move(deck.notes);
      file.source_files                       = std::move(deck.files);
      const std::array<const char *, 7> names = {"I-", "I+", "J-", "J+", "K-", "K+", "other"};
      for (BoundaryId id = 0; id < names.size(); ++id)
        file.boundary_groups[id] = {names[id], {id}};
      return file;
    }
  } // namespace

  std::string
  deck_format(const std::string &path, const std::string &start)
  {
    if (ArrayFile::recognizes(start))
      return "egrid";
    std::filesystem::path name(path);
    if (name.extension() == ".gz")
      name.replace_extension();
    // A deck may begin with pages of comments.
    constexpr std::size_t longest_preamble = 1U << 20U;
    return is_deck_text(start) ||
               ((trimmed(start).substr(0, 2) == "--" ||
                 is_one_of(boost::to_upper_copy(name.extension().string()), ".GRDECL .DATA")) &&
                is_deck_text(read_content(path, longest_preamble))) ?
             "grdecl" :
             "";
  }

  MeshFile
  read_deck(const std::string &path, const std::string &format)
  {
    Deck deck;
    if (format == "egrid")
      {
        read_egrid(path, deck);
        read_init_beside(path, deck);
      }
    else
      read_deck_text(path, deck);
    return make_file(deck);
  }

  std::pair<MeshFile, RunInput>
  read_deck_to_run(const std::string &path)
  {
    Deck      deck;
    RunInput &input = deck.run.emplace(RunInput{path});
    read_deck_text(path, deck);
    AssertThrow(
      deck.is_whole,
      ExcInput(
        path,
        ": there is no RUNSPEC, so this is no whole deck. mfdeal solve --mesh takes a bare grid."));
    MeshFile file          = make_file(deck);
    file.path              = path;
    file.format            = "grdecl";
    input.places           = deck.places;
    input.system_unit      = deck.system_unit;
    input.length           = deck.units().length;
    input.transmissibility = deck.units().transmissibility;
    return {std::move(file), std::move(input)};
  }

  CellList<3>
  take_deck_cells(MeshFile &file, const Contacts contacts)
  {
    Reservoir       &reservoir = *file.reservoir;
    CornerPointCells result    = to_cell_list(reservoir.grid, contacts);
    reservoir.grid             = {reservoir.grid.size, {}, {}, {}};
    reservoir.n_empty_cells    = result.n_empty_cells;
    reservoir.n_fault_faces    = result.n_fault_faces;
    file.n_input_rows          = reservoir.grid.n_cells();
    file.input_rows            = std::move(result.grid_indices);
    if (result.n_gaps > 0 && reservoir.n_connections == 0)
      file.notes.push_back(concatenate(result.n_gaps,
                                       " gaps between cells that follow each other in a column "
                                       "count as boundary; PINCH connects across them."));
    return std::move(result.cells);
  }

  bool
  is_keyword_table(const std::string &text)
  {
    // A column of a plain table may be called PERMX too, but no slash ends it.
    for (std::size_t start = 0, end = 0; start < text.size(); start = end + 1)
      {
        end                   = std::min(text.find('\n', start), text.size());
        std::string_view line = std::string_view(text).substr(start, end - start);
        line                  = trimmed(line.substr(0, std::min(line.find("--"), line.find('#'))));
        const std::size_t slash = line.find('/');
        if (slash != std::string::npos &&
            (slash + 1 == line.size() || line.find_first_not_of("0123456789.*+-eEdD \t") == slash ||
             line.substr(0, slash).find('*') != std::string::npos))
          return boost::to_upper_copy(text).find("PERMX") != std::string::npos;
      }
    return false;
  }

  DiffusionTable<3>
  read_keyword_table(const std::string &path)
  {
    Deck deck;
    read_deck_text(path, deck, true);
    AssertThrow(deck.has("PERMX"), ExcInput(path, ": there is no keyword PERMX."));
    complete_permeability(deck);
    note_unapplied(deck);
    DiffusionTable<3> table{std::vector<SymmetricTensor<2, 3>>(deck.n_cells()),
                            std::move(deck.notes)};
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::string         name   = concatenate("PERM", "XYZ"[d]);
        const std::vector<double> values = std::move(deck.arrays.extract(name).mapped());
        for (Index c = 0; c < values.size(); ++c)
          {
            AssertThrow(std::isfinite(values[c]),
                        deck.error(name, "value ", c + 1, " is missing."));
            table.tensors[c][d][d] = values[c];
          }
      }
    std::vector<std::string> others;
    for (const auto &entry : deck.arrays)
      others.push_back(entry.first);
    for (const char *name : {"FAULTS", "MULTREGT", "NNC", "EDITNNC"})
      if (deck.places.count(name) > 0)
        others.emplace_back(name);
    if (!others.empty())
      table.notes.push_back(
        concatenate("A table gives only K, so these are not applied: ", join(others), "."));
    return table;
  }
} // namespace MFD::internal
