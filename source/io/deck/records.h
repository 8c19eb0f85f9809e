#pragma once

#include "deck.h"

// The keywords whose records change a Deck. Their errors leave out the place.
namespace MFD::internal
{
  /// The items of one record.
  class Record
  {
  public:
    explicit Record(std::vector<std::string> items)
      : items(std::move(items))
    {
    }

    bool
    empty() const
    {
      return items.empty();
    }

    /// Item @p i as written, or empty if it is left to its default.
    std::string
    text(const std::size_t i) const
    {
      return i < items.size() ? items[i] : "";
    }

    /// The same in upper case.
    std::string
    name(std::size_t i) const;

    /// Throws if item @p i is no number, or is missing without a @p fallback.
    double
    number(std::size_t i, std::optional<double> fallback = {}) const;

    /// The same, and throws unless it is above zero.
    double
    positive(std::size_t i, std::optional<double> fallback = {}) const;

    /// Item @p i, which must be one of the words in the list @p choices, or else the @p fallback if
    /// that is not empty.
    std::string
    choice(std::size_t i, const std::string &choices, const std::string &fallback = "") const;

    /// Item @p i as an index along an @p axis of a grid of this @p size, from 0.
    Index
    index(std::size_t i, unsigned int axis, const std::array<Index, 3> &size) const;

    /// The array of regions that item @p i names by its first letter, or else the @p standard.
    std::string
    regions(std::size_t i, const std::string &standard) const;

    /// The box in the six items from @p first on; the @p previous one if none is given.
    Box
    box(std::size_t first, const Deck &deck, const Box &previous) const;

  private:
    std::vector<std::string> items;
  };

  /// One record of FAULTS.
  void
  add_fault(const Record &record, Deck &deck);

  /// One record of MULTFLT.
  void
  set_fault_multiplier(const Record &record, Deck &deck);

  /// One record of MULTREGT.
  void
  add_region_multiplier(const Record &record, Deck &deck);

  /// One record of NNC or EDITNNC, whose value is the @p standard unless it is given.
  Deck::CellPair
  read_cell_pair(const Record &record, double standard, const Deck &deck);

  Deck::Pinch
  read_pinch(const Record &record);

} // namespace MFD::internal
