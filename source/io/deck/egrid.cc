#include <boost/endian/conversion.hpp>

#include <filesystem>

#include "deck.h"
#include "io/text.h"
#include "keywords.h"

// A binary keyword is a header with its name, count and type, and then blocks of big-endian items.
// The header and each block stand between two copies of their length in bytes.
namespace MFD::internal
{
  namespace
  {
    class BinaryKeywords
    {
    public:
      explicit BinaryKeywords(const std::string &path)
        : path(path)
        , bytes(read_bytes(path))
      {
      }

      /// Reads the next keyword. False at the end.
      bool
      next()
      {
        if (place == bytes.size())
          return false;
        const std::string_view header = block();
        check(header.size() == 16, "there is no header of a keyword");
        name                         = trimmed(header.substr(0, 8));
        const std::size_t      count = load<std::uint32_t>(&header[8]);
        const std::string_view type  = header.substr(12);
        const std::size_t      width =
          type == "DOUB" || type == "CHAR" ? 8 :
               type[0] == 'C' ? std::size_t(std::abs(parse_number(type.substr(1)).value_or(0))) :
                                4;
        check(width > 0 && count <= (bytes.size() - place) / width,
              "the file ends within the data");
        numbers.clear();
        texts.clear();
        for (std::size_t n_read = 0; n_read < count;)
          {
            const std::string_view items = block();
            check(!items.empty() && items.size() % width == 0 &&
                    n_read + items.size() / width <= count,
                  "a block does not fit the count");
            for (std::size_t i = 0; i < items.size(); i += width, ++n_read)
              if (type[0] == 'C')
                texts.emplace_back(trimmed(items.substr(i, width)));
              else
                numbers.push_back(type == "DOUB" ? load<double>(&items[i]) :
                                  type == "REAL" ? load<float>(&items[i]) :
                                                   double(load<std::int32_t>(&items[i])));
          }
        return true;
      }

      void
      check(const bool condition, const std::string &otherwise) const
      {
        AssertThrow(condition,
                    ExcInput(path,
                             ", byte ",
                             place,
                             ": ",
                             name.empty() ? "" : excerpt(name) + ": ",
                             otherwise,
                             "."));
      }

      std::string              name;
      std::vector<double>      numbers;
      std::vector<std::string> texts;

    private:
      template <typename T>
      static T
      load(const char *start)
      {
        return boost::endian::endian_load<T, sizeof(T), boost::endian::order::big>(
          reinterpret_cast<const unsigned char *>(start));
      }

      std::string_view
      block()
      {
        check(bytes.size() - place >= 8, "the file ends early");
        const std::size_t length = load<std::uint32_t>(&bytes[place]);
        check(length <= bytes.size() - place - 8 &&
                load<std::uint32_t>(&bytes[place + 4 + length]) == length,
              "the file is truncated or damaged");
        place += length + 8;
        return std::string_view(bytes).substr(place - length - 4, length);
      }

      std::string path, bytes;
      std::size_t place = 0;
    };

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
    take_keyword(BinaryKeywords &file, Deck &deck)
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

  bool
  is_egrid(const std::string &start)
  {
    return start.size() >= 24 && start.compare(0, 4, "\0\0\0\x10", 4) == 0 &&
           start.compare(20, 4, start, 0, 4) == 0;
  }

  void
  read_egrid(const std::string &path, Deck &deck)
  {
    deck.files.push_back(path);
    for (BinaryKeywords file(path); file.next();)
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
    const std::array<const char *, 4> endings = {".INIT", ".init", ".INIT.gz", ".init.gz"};
    const auto *const                 ending =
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
    for (BinaryKeywords file(init); file.next() && file.name != "LGR";)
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
