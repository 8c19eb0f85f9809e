#include <boost/algorithm/string/predicate.hpp>

#include <filesystem>

#include "deck_scanner.h"
#include "io/text.h"
#include "keywords.h"
#include "operations.h"

namespace MFD::internal
{
  namespace fs = std::filesystem;

  namespace
  {
    /// Carries out the keywords of a file and of those that it includes.
    class DeckReader
    {
    public:
      DeckReader(Deck &deck, const bool is_table)
        : deck(deck)
        , is_table(is_table)
      {
      }

      void
      read(const std::string &path)
      {
        open(path);
        while (!files.empty() && (section != Section::later || (deck.run && section_name != "END")))
          {
            File       &file = *files.back();
            std::string keyword;
            try
              {
                keyword = file.scanner.keyword(skips_data);
                if (keyword.empty() || keyword == "ENDINC")
                  files.pop_back();
                else
                  carry_out(keyword, file);
              }
            catch (const ExcInput &error)
              {
                throw ExcInput(
                  file.place(), ": ", keyword.empty() ? "" : keyword + ": ", error.what());
              }
          }
        restore_multipliers();
      }

    private:
      enum class Section
      {
        runspec,
        grid,
        edit,
        later
      };

      struct File
      {
        std::string
        place() const
        {
          return concatenate(path, ", line ", scanner.line);
        }

        std::string path;
        DeckScanner scanner;
      };

      void
      open(const std::string &path)
      {
        constexpr std::size_t most_files = 10000;
        std::error_code       ignored;
        for (const auto &file : files)
          AssertThrow(!fs::equivalent(file->path, path, ignored),
                      ExcInput(path, " includes itself."));
        AssertThrow(deck.files.size() < most_files,
                    ExcInput("there are more than ", most_files, " includes."));
        files.push_back(std::make_unique<File>(File{path, DeckScanner(read_text(path))}));
        deck.files.push_back(path);
      }

      /// A path counts from the folder of the first file, or else from that of the present one.
      std::string
      locate(const Record &record) const
      {
        std::string name = record.text(0);
        std::replace(name.begin(), name.end(), '\\', '/');
        if (const auto alias = aliases.find(name.substr(0, name.find('/'))); alias != aliases.end())
          name.replace(0, alias->first.size(), alias->second);
        std::error_code ignored;
        for (const auto *file : {files.front().get(), files.back().get()})
          if (const fs::path path = fs::path(file->path).parent_path() / name;
              fs::is_regular_file(path, ignored))
            return path;
        throw ExcInput("there is no file '", name, "'.");
      }

      void
      carry_out(const std::string &keyword, File &file)
      {
        DeckScanner &scanner = file.scanner;
        skips_data           = false;
        if (!is_one_of(keyword, operations))
          deck.places[keyword] = file.place();
        if (is_one_of(keyword, unapplied_keywords) &&
            !(section == Section::edit && can_be_edited(keyword)))
          deck.unapplied.insert(keyword);
        if (read_structure(keyword, scanner) ||
            (section != Section::later && read_header(keyword, scanner)))
          return;
        if (section == Section::edit && read_edit(keyword, file))
          return;
        if (deck.run && section != Section::grid && read_for_run(keyword, file))
          return;

        if (section != Section::grid ||
            !(read_geometry(keyword, scanner) || read_changes(keyword, file) ||
              read_array(keyword, scanner)))
          skips_data = true;
      }

      template <typename Visitor>
      static void
      for_each_record(DeckScanner &scanner, const Visitor &visit)
      {
        for (Record record(scanner.record()); !record.empty(); record = Record(scanner.record()))
          visit(record);
      }

      /// The keywords that say what is to be read. These functions return whether they know the @p
      /// keyword.
      bool
      read_structure(const std::string &keyword, DeckScanner &scanner)
      {
        if (is_one_of(keyword, "RUNSPEC GRID EDIT") || is_one_of(keyword, later_sections))
          {
            section       = keyword == "RUNSPEC" ? Section::runspec :
                            keyword == "GRID"    ? Section::grid :
                            keyword == "EDIT"    ? Section::edit :
                                                   Section::later;
            skips_data    = true; // a line of dashes or equals signs may follow
            deck.is_whole = deck.is_whole || section == Section::runspec;
            section_name  = keyword;
            if (section == Section::edit || section == Section::later)
              box.reset();
            if (section == Section::edit)
              set_multipliers_aside();
          }
        else if (keyword == "INCLUDE")
          open(locate(Record(scanner.record_of_paths())));
        else if (keyword == "PATHS")
          for (Record record(scanner.record_of_paths()); !record.empty();
               record = Record(scanner.record_of_paths()))
            aliases['$' + record.text(0)] = record.text(1);
        else if (keyword == "TITLE")
          scanner.skip_title();
        else if (is_one_of(keyword, "SKIP SKIP100"))
          scanner.skip_to("ENDSKIP");
        else if (is_one_of(keyword, report_lists))
          scanner.record();
        else if (is_one_of(keyword, local_grids))
          scanner.skip_to("ENDFIN");
        else if (is_one_of(keyword, record_lists))
          for_each_record(scanner, [](const Record &) {});
        else
          return is_one_of(keyword, "ECHO NOECHO ENDFIN");
        return true;
      }

      bool
      read_header(const std::string &keyword, DeckScanner &scanner)
      {
        AssertThrow(!is_one_of(keyword, "RADIAL SPIDER"),
                    ExcInput("radial grids are not supported."));
        if (keyword == "DIMENS" || keyword == "SPECGRID")
          {
            const Record record(scanner.record());
            deck.set_size({record.number(0), record.number(1), record.number(2)});
            AssertThrow(record.number(3, 1) <= 1,
                        ExcInput("several reservoirs in one grid are not supported."));
            AssertThrow(record.name(4)[0] != 'T', ExcInput("radial grids are not supported."));
          }
        else if (is_one_of(keyword, "METRIC PVT-M FIELD LAB"))
          deck.length_unit = deck.system_unit = keyword == "FIELD" ? "FEET" :
                                                keyword == "LAB"   ? "CM" :
                                                                     "METRES";
        else if (keyword == "GRIDOPTS")
          deck.default_regions = Record(scanner.record()).number(1, 0) > 0 ? "MULTNUM" : "FLUXNUM";
        else if (keyword == "GRIDUNIT" || keyword == "MAPUNITS")
          (keyword == "GRIDUNIT" ? deck.length_unit : deck.map_unit) =
            Record(scanner.record()).name(0);
        else
          return false;
        return true;
      }

      /// Of the EDIT section only the multipliers apply, and the arrays that a simulator computes.
      static bool
      can_be_edited(const std::string &array)
      {
        return contains(multiplier_keywords, array) || is_one_of(array, "MULTPV PORV") ||
               is_one_of(array, transmissibility_arrays);
      }

      bool
      read_edit(const std::string &keyword, File &file)
      {
        if (is_one_of(keyword, operations) ||
            is_one_of(keyword, "BOX ENDBOX MULTFLT MULTREGT NNC EDITNNC"))
          return read_changes(keyword, file);
        return can_be_edited(keyword) && read_array(keyword, file.scanner);
      }

      /// Of the cell arrays after EDIT, a run needs the regions and the pressure.
      static bool
      is_read_late(const std::string &array)
      {
        return is_one_of(array, run_arrays) ||
               (boost::ends_with(array, "NUM") && !is_one_of(array, used_arrays));
      }

      bool
      read_for_run(const std::string &keyword, File &file)
      {
        if (is_one_of(section_name, "PROPS REGIONS SOLUTION"))
          {
            if (is_one_of(keyword, operations) || is_one_of(keyword, "BOX ENDBOX"))
              return read_changes(keyword, file);
            if (is_read_late(keyword))
              return read_array(keyword, file.scanner);
          }
        return deck.run->read(section_name, keyword, file.path, file.scanner);
      }

      /// Makes a @p change to an @p array, at once or when the array has been computed.
      void
      apply(const std::string &array, std::function<void(Deck &)> change)
      {
        if (section != Section::edit ||
            (array != "PORV" && !is_one_of(array, transmissibility_arrays)))
          return change(deck);
        deck
          .late_edits[array == "PORV" ? Deck::Stage::pore_volumes : Deck::Stage::transmissibilities]
          .emplace_back(
            [change = std::move(change), array, place = deck.places[array]](Deck &edited) {
              try
                {
                  change(edited);
                }
              catch (const ExcInput &error)
                {
                  throw ExcInput(place, ": ", array, ": ", error.what());
                }
            });
      }

      void
      read_operations(const std::string &keyword, File &file)
      {
        Box cells = box.value_or(deck.whole());
        for_each_record(file.scanner, [&](const Record &record) {
          cells                    = box_of(keyword, record, cells, deck);
          const std::string target = target_of(keyword, record);
          if (section == Section::edit && !can_be_edited(target))
            {
              if (is_one_of(target, unapplied_keywords))
                deck.unapplied.insert(target + " in EDIT");
              else if (deck.run)
                deck.run->pass_over(target, file.place());
              return;
            }
          if (section == Section::later && !is_read_late(target))
            return deck.run->pass_over(target, file.place());
          deck.places[target] = file.place();
          apply(target, [=](Deck &edited) { operate(keyword, record, cells, edited); });
        });
      }

      /// The multipliers of the EDIT section start from 1, and then scale the earlier ones.
      void
      set_multipliers_aside()
      {
        for (const char *name : multiplier_keywords)
          if (auto array = deck.arrays.extract(name))
            earlier_multipliers.push_back(std::move(array));
        if (auto array = deck.arrays.extract("MULTPV"))
          earlier_multipliers.push_back(std::move(array));
      }

      void
      restore_multipliers()
      {
        for (const auto &earlier : earlier_multipliers)
          {
            std::vector<double> &values = deck.array(earlier.key());
            std::transform(values.begin(),
                           values.end(),
                           earlier.mapped().begin(),
                           values.begin(),
                           std::multiplies<>());
          }
      }

      static std::vector<double>
      read_exactly(const std::size_t count, DeckScanner &scanner)
      {
        std::vector<double> values = scanner.numbers(count);
        AssertThrow(values.size() == count,
                    ExcInput("there are ", values.size(), " values, but ", count, " are needed."));
        return values;
      }

      bool
      read_geometry(const std::string &keyword, DeckScanner &scanner)
      {
        const auto [nx, ny, nz]                            = deck.size;
        const std::size_t                        n_pillars = (nx + 1UL) * (ny + 1UL);
        const std::map<std::string, std::size_t> lengths   = {{"COORD", 6 * n_pillars},
                                                              {"ZCORN", 8UL * deck.n_cells()},
                                                              {"DEPTHZ", n_pillars},
                                                              {"DXV", nx},
                                                              {"DYV", ny},
                                                              {"DZV", nz}};
        if (lengths.count(keyword) > 0)
          {
            deck.whole();
            deck.lists[keyword] = read_exactly(lengths.at(keyword), scanner);
          }
        else if (keyword == "MAPAXES")
          {
            const Record record(scanner.record());
            deck.lists[keyword].resize(6);
            for (unsigned int i = 0; i < 6; ++i)
              deck.lists[keyword][i] = record.number(i);
          }
        else if (keyword == "GDFILE" || keyword == "IMPORT")
          read_egrid(locate(Record(scanner.record_of_paths())), deck);
        else
          return false;
        return true;
      }

      bool
      read_changes(const std::string &keyword, File &file)
      {
        DeckScanner &scanner = file.scanner;
        if (keyword == "BOX")
          box = Record(scanner.record()).box(0, deck, deck.whole());
        else if (keyword == "ENDBOX")
          box.reset();
        else if (is_one_of(keyword, operations))
          read_operations(keyword, file);
        else if (keyword == "FAULTS")
          for_each_record(scanner, [&](const Record &record) { add_fault(record, deck); });
        else if (keyword == "MULTFLT")
          for_each_record(scanner,
                          [&](const Record &record) { set_fault_multiplier(record, deck); });
        else if (keyword == "MULTREGT")
          for_each_record(scanner,
                          [&](const Record &record) { add_region_multiplier(record, deck); });
        else if (keyword == "NNC")
          for_each_record(scanner, [&](const Record &record) {
            deck.connections.push_back(read_cell_pair(record, 0, deck));
          });
        else if (keyword == "EDITNNC")
          for_each_record(scanner, [&](const Record &record) {
            deck.connection_factors.push_back(read_cell_pair(record, 1, deck));
          });
        else if (keyword == "MINPV" || keyword == "MINPORV")
          deck.lists["MINPV"] = {Record(scanner.record()).number(0, 1e-6)};
        else if (keyword == "PINCH")
          deck.pinch = read_pinch(Record(scanner.record()));
        else
          return false;
        return true;
      }

      bool
      read_array(const std::string &keyword, DeckScanner &scanner)
      {
        const bool is_used = is_one_of(keyword, used_arrays) || section == Section::edit ||
                             (section == Section::later && is_one_of(keyword, run_arrays));
        if (const double count =
              deck.n_cells() == 0 && is_table && is_used ? scanner.count_numbers().value_or(1) : 0;
            count > 0)
          deck.set_size({count, 1, 1});
        if (!is_used && (deck.n_cells() == 0 || is_one_of(keyword, settings_keywords) ||
                         is_one_of(keyword, unapplied_keywords)))
          return false;

        Box               cells = box.value_or(deck.whole());
        const std::size_t layer =
          Box{cells.low, {cells.high[0], cells.high[1], cells.low[2]}}.n_cells();
        if (const auto count = is_used ? std::nullopt : scanner.count_numbers();
            !is_used && count != double(cells.n_cells()))
          {
            if (count > 20)
              deck.notes.push_back(concatenate("Skipped ",
                                               keyword,
                                               ": it has ",
                                               *count,
                                               " values for ",
                                               cells.n_cells(),
                                               " cells."));
            return false;
          }
        std::vector<double> values = scanner.numbers(cells.n_cells());
        const bool          may_stop =
          is_one_of(keyword, "TOPS DX DY DZ") && !values.empty() && values.size() % layer == 0;
        AssertThrow(
          may_stop || values.size() == cells.n_cells(),
          ExcInput("there are ", values.size(), " values, but ", cells.n_cells(), " are needed."));
        cells.high[2] = cells.low[2] + values.size() / layer - 1;
        apply(keyword, [keyword, cells, values = std::move(values)](Deck &edited) {
          edited.assign(keyword, cells, false, [next = values.begin()](Index) mutable {
            const double value = *next++;
            return std::isnan(value) ? std::nullopt : std::optional(value);
          });
        });
        return true;
      }

      Deck                              &deck;
      bool                               is_table;
      std::vector<std::unique_ptr<File>> files;
      std::map<std::string, std::string> aliases;
      std::optional<Box>                 box;
      Section                            section = Section::grid;
      std::string                        section_name;

      std::vector<decltype(Deck::arrays)::node_type> earlier_multipliers;

      /// Whether the data of a keyword that is not read may follow.
      bool skips_data = false;
    };
  } // namespace

  bool
  is_deck_text(const std::string &start)
  {
    DeckScanner scanner(start);
    for (std::string keyword; !(keyword = scanner.keyword(true)).empty();)
      if (is_one_of(keyword, "RUNSPEC SPECGRID DIMENS COORD ZCORN MAPAXES GRIDUNIT INCLUDE GDFILE"))
        return true;
    return false;
  }

  void
  read_deck_text(const std::string &path, Deck &deck, const bool is_table)
  {
    DeckReader(deck, is_table).read(path);
    complete_from_above(deck);
  }
} // namespace MFD::internal
