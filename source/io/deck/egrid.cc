

#include <filesystem>

#include "array_file.h"
#include "deck.h"
#include "io/text.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    std::vector<Index>
    positive_places(const std::vector<double> &values)
    {
      std::vector<Index> places;
      for (Index i = 0; i < values.size(); ++i)
        if (values[i] > 0)
          places.push_back(i);
      return places;
    }

    void
    take_keyword(ArrayFile &file, Deck &deck)
    {
      const std::string   &name    = file.name;
      std::vector<double> &numbers = file.numbers;
      const auto item = [&](const std::size_t i) { return i < numbers.size() ? numbers[i] : 0; };
      if (name == "GRIDHEAD")
        {
          file.check(item(0) <= 1 && item(24) <= 1 && item(26) == 0,
                     "this is not one Cartesian corner-point grid");
          deck.set_size({item(1), item(2), item(3)});
        }
      else if (is_one_of(name, "SPECGRID DIMENS"))
        {
          file.check(item(3) <= 1 && item(4) == 0, "this is not one Cartesian corner-point grid");
          deck.set_size({item(0), item(1), item(2)});
        }
      else if (name == "FILEHEAD" && item(5) != 0)
        deck.unapplied.insert("DUALPORO");
      else if ((name == "GRIDUNIT" || name == "MAPUNITS") && !file.texts.empty())
        (name == "GRIDUNIT" ? deck.length_unit : deck.map_unit) = file.texts[0];
      else if (is_one_of(name, "COORD ZCORN MAPAXES"))
        {
          const std::size_t count =
            name == "MAPAXES" ? 6 :
            name == "ZCORN"   ? 8UL * deck.n_cells() :
                                6 * (deck.size[0] + 1UL) * (deck.size[1] + 1UL);
          file.check(
            numbers.size() == count,
            concatenate("there are ", numbers.size(), " values, but ", count, " are needed"));
          deck.lists[name] = std::move(numbers);
        }
      else if (is_one_of(name, "NNC1 NNC2"))
        deck.lists[name] = std::move(numbers);
      else if (is_one_of(name, unapplied_keywords))
        deck.unapplied.insert(name);
      else if (is_one_of(name, used_arrays) ||
               (!numbers.empty() && numbers.size() == deck.n_cells() &&
                !is_one_of(name, "FILEHEAD COORDSYS ENDGRID NNCHEAD")))
        {
          file.check(numbers.size() == deck.n_cells() && deck.n_cells() > 0,
                     "there is not one value for each cell");
          deck.arrays[name] = std::move(numbers);
        }
    }
  } // namespace

  void
  read_egrid(const std::string &path, Deck &deck)
  {
    deck.files.push_back(path);
    for (ArrayFile file(path); file.next();)
      if (file.name == "LGR")
        {
          deck.unapplied.insert("LGR (local refinements)");
          break;
        }
      else
        {
          deck.places[file.name] = path;
          take_keyword(file, deck);
        }
  }

  void
  read_init_beside(const std::string &path, Deck &deck)
  {
    std::filesystem::path init(path);
    if (init.extension() == ".gz")
      init.replace_extension();
    const std::array endings = {
      ".INIT", ".init", ".INIT.gz", ".init.gz", ".FINIT", ".finit", ".FINIT.gz", ".finit.gz"};
    const auto *const ending =
      std::find_if(endings.begin(), endings.end(), [&](const char *candidate) {
        std::error_code ignored;
        return exists(std::filesystem::path(init).replace_extension(candidate), ignored);
      });
    if (ending == endings.end() || deck.n_cells() == 0)
      return;
    deck.files.push_back(init.replace_extension(*ending));
    AssertThrow(deck.unapplied.count("DUALPORO") == 0,
                ExcInput("the properties of a dual-porosity model, in ",
                         init.string(),
                         ", are not supported."));

    deck.is_simulated         = true;
    std::vector<Index> active = positive_places(deck.array("ACTNUM"));
    for (ArrayFile file(init); file.next() && file.name != "LGR";)
      {
        const std::vector<double> &values = file.numbers;
        if (file.name == "INTEHEAD" && values.size() > 2 && values[2] >= 1 && values[2] <= 4)
          deck.system_unit = values[2] == 2 ? "FEET" : values[2] == 3 ? "CM" : "METRES";
        if (file.name == "TRANNNC")
          std::tie(deck.lists[file.name], deck.places[file.name]) = std::pair(values, init);
        // Some simulators drop further cells, and say so only by their pore volume.
        if (values.size() != active.size() && deck.has("PORV") && !values.empty() &&
            positive_places(deck.array("PORV")).size() == values.size() &&
            is_one_of(file.name, used_arrays))
          active = positive_places(deck.array("ACTNUM") = deck.array("PORV"));
        const bool fits = values.size() == active.size() || values.size() == deck.n_cells();
        file.check(fits || !is_one_of(file.name, used_arrays),
                   concatenate("there are ",
                               values.size(),
                               " values, but ",
                               path,
                               " has ",
                               active.size(),
                               " active cells"));
        if (!fits ||
            is_one_of(file.name, "INTEHEAD LOGIHEAD DOUBHEAD TABDIMS TAB CON TRANNNC ACTNUM"))
          continue;
        deck.places[file.name]     = init;
        std::vector<double> &array = deck.array(file.name);
        for (Index i = 0; i < values.size(); ++i)
          array[values.size() == array.size() ? i : active[i]] = values[i];
      }
    deck.notes.push_back(concatenate("The properties are those of ", init.string(), "."));
  }
} // namespace MFD::internal
