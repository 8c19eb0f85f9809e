#include "records.h"

#include <boost/algorithm/string/case_conv.hpp>

#include <fnmatch.h>

#include "io/text.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    /// A simulator keeps this many letters of a name.
    constexpr std::size_t name_length = 8;
  } // namespace

  std::string
  Record::name(const std::size_t i) const
  {
    return boost::to_upper_copy(text(i));
  }

  double
  Record::number(const std::size_t i, const std::optional<double> fallback) const
  {
    const std::optional<double> value = text(i).empty() ? fallback : parse_number(text(i));
    AssertThrow(value && std::isfinite(*value),
                ExcInput("item ", i + 1, " must be a number, not ", excerpt(text(i)), "."));
    return *value;
  }

  double
  Record::positive(const std::size_t i, const std::optional<double> fallback) const
  {
    const double value = number(i, fallback);
    AssertThrow(value > 0, ExcInput("item ", i + 1, " must be positive, not ", value, "."));
    return value;
  }

  std::string
  Record::choice(const std::size_t i, const std::string &choices, const std::string &fallback) const
  {
    std::string word = text(i).empty() ? fallback : name(i);
    AssertThrow(
      word.find(' ') == std::string::npos && is_one_of(word, choices),
      ExcInput("item ", i + 1, " must be one of ", choices, ", not ", excerpt(text(i)), "."));
    return word;
  }

  Index
  Record::index(const std::size_t           i,
                const unsigned int          axis,
                const std::array<Index, 3> &size) const
  {
    const double value = number(i);
    AssertThrow(
      value >= 1 && value <= size[axis] && value == std::floor(value),
      ExcInput(
        "item ", i + 1, " is ", value, ", but ", "ijk"[axis], " runs from 1 to ", size[axis], "."));
    return Index(value) - 1;
  }

  std::string
  Record::regions(const std::size_t i, const std::string &standard) const
  {
    const std::string kind = name(i).substr(0, 1);
    AssertThrow(kind.empty() || is_one_of(kind, "M F O"),
                ExcInput("item ", i + 1, " must be M, F or O, not ", excerpt(text(i)), "."));
    return kind.empty() ? standard : kind == "M" ? "MULTNUM" : kind == "F" ? "FLUXNUM" : "OPERNUM";
  }

  Box
  Record::box(const std::size_t first, const Deck &deck, const Box &previous) const
  {
    Box  box      = deck.whole();
    bool is_given = false;
    for (unsigned int d = 0; d < 3; ++d)
      {
        const std::size_t i   = first + 2 * d;
        const double      low = number(i, 1), high = number(i + 1, deck.size[d]);
        AssertThrow(1 <= low && low <= high && high <= deck.size[d] && low == Index(low) &&
                      high == Index(high),
                    ExcInput("the range ",
                             low,
                             " to ",
                             high,
                             " is not within 1 to ",
                             deck.size[d],
                             " in ",
                             "ijk"[d],
                             "."));
        box.low[d]  = Index(low) - 1;
        box.high[d] = Index(high) - 1;
        is_given    = is_given || !(text(i) + text(i + 1)).empty();
      }
    return is_given ? box : previous;
  }

  void
  add_fault(const Record &record, Deck &deck)
  {
    const std::string face = record.name(7);
    const std::size_t axis = face.empty() ? std::string::npos : std::string("XYZIJK").find(face[0]);
    AssertThrow(axis != std::string::npos && (face.size() == 1 || is_one_of(face.substr(1), "- +")),
                ExcInput("the face must be X, Y, Z, I, J or K, with or without a sign, not ",
                         excerpt(face),
                         "."));
    const std::string name  = record.name(0);
    Deck::Fault      &fault = deck.faults[name.substr(0, name_length)];
    if (fault.full_names.insert(name).second && fault.full_names.size() == 2)
      deck.notes.push_back(concatenate("Warning: only ",
                                       name_length,
                                       " letters of a name count, so ",
                                       join(fault.full_names),
                                       " are one fault."));
    fault.parts.push_back({record.box(1, deck, deck.whole()),
                           static_cast<unsigned int>(2 * (axis % 3) + (face.back() != '-'))});
  }

  void
  set_fault_multiplier(const Record &record, Deck &deck)
  {
    const double multiplier = record.number(1, 1);
    AssertThrow(multiplier >= 0, ExcInput("the multiplier ", multiplier, " is negative."));
    bool is_known = false;
    for (auto &[name, fault] : deck.faults)
      if (fnmatch(record.name(0).substr(0, name_length).c_str(), name.c_str(), 0) == 0)
        std::tie(fault.multiplier, is_known) = std::pair(multiplier, true);
    AssertThrow(is_known, ExcInput("FAULTS has not defined ", excerpt(record.text(0)), "."));
  }

  void
  add_region_multiplier(const Record &record, Deck &deck)
  {
    const std::string axes  = record.name(3).empty() ? "XYZ" : record.name(3),
                      links = record.name(4).empty() ? "ALL" : record.name(4);
    AssertThrow(axes.find_first_not_of("XYZ") == std::string::npos,
                ExcInput("item 4 must have the letters X, Y or Z, not ", excerpt(axes), "."));
    AssertThrow(is_one_of(links, "ALL NNC NONNC NOAQUNNC"),
                ExcInput("item 5 must be ALL, NNC, NONNC or NOAQUNNC, not ", excerpt(links), "."));
    const Deck::RegionMultiplier rule{
      record.regions(5,
                     deck.region_multipliers.empty() ? "" : deck.region_multipliers.back().regions),
      {record.number(0, -1), record.number(1, -1)},
      record.number(2, 1),
      {contains(axes, 'X'), contains(axes, 'Y'), contains(axes, 'Z')},
      links != "NNC",
      links != "NONNC"};
    AssertThrow(rule.multiplier >= 0,
                ExcInput("the multiplier ", rule.multiplier, " is negative."));
    if (rule.numbers[0] >= 0 && rule.numbers[0] == rule.numbers[1])
      deck.unapplied.insert("MULTREGT within one region");
    else
      deck.region_multipliers.push_back(rule);
  }

  Deck::CellPair
  read_cell_pair(const Record &record, const double standard, const Deck &deck)
  {
    deck.whole();
    Deck::CellPair pair{{}, record.number(6, standard)};
    AssertThrow(pair.value >= 0, ExcInput("the value ", pair.value, " is negative."));
    for (unsigned int end = 0; end < 2; ++end)
      for (unsigned int d = 3; d-- > 0;)
        {
          const double place = record.number(3 * end + d);
          AssertThrow(1 <= place && place <= deck.size[d] && place == std::floor(place),
                      ExcInput("the ",
                               "ijk"[d],
                               " index is ",
                               place,
                               ", which is not within 1 to ",
                               deck.size[d],
                               "."));
          pair.cells[end] = pair.cells[end] * deck.size[d] + Index(place) - 1;
        }
    AssertThrow(pair.cells[0] != pair.cells[1], ExcInput("a cell cannot connect to itself."));
    return pair;
  }

  Deck::Pinch
  read_pinch(const Record &record)
  {
    const auto is_second = [&](const std::size_t  i,
                               const std::string &first,
                               const std::string &second) {
      const std::string name = record.name(i);
      AssertThrow(
        name.empty() || name == first || name == second,
        ExcInput("item ", i + 1, " must be ", first, " or ", second, ", not ", excerpt(name), "."));
      return name == second;
    };
    const Deck::Pinch standard;
    return {record.number(0, standard.thickness),
            record.number(2, standard.widest_gap),
            !is_second(1, "GAP", "NOGAP"),
            is_second(3, "TOPBOT", "ALL"),
            is_second(4, "TOP", "ALL")};
  }
} // namespace MFD::internal
