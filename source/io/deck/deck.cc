#include "deck.h"

#include <unistd.h>

#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    double
    default_of(const std::string &name)
    {
      return contains(multiplier_keywords, name) ||
                 is_one_of(name, "ACTNUM NTG MULTPV MULTNUM PVTNUM EQLNUM ROCKNUM SATNUM") ?
               1 :
               NAN;
    }
  } // namespace

  double
  Deck::most_cells()
  {
    // ZCORN and a few arrays, before any mesh is made.
    constexpr double least_bytes_per_cell = 200;
    return std::min(
      double(sysconf(_SC_PHYS_PAGES)) * double(sysconf(_SC_PAGESIZE)) / least_bytes_per_cell, 5e8);
  }

  void
  Deck::set_size(const std::array<double, 3> &counts)
  {
    for (const double count : counts)
      AssertThrow(count >= 1 && count == std::floor(count),
                  ExcInput("the size needs three positive whole numbers, not ", join(counts), "."));
    AssertThrow(counts[0] * counts[1] * counts[2] <= most_cells(),
                ExcInput(join(counts, " x "), " cells do not fit into this machine's memory."));
    const std::array<Index, 3> new_size = {Index(counts[0]), Index(counts[1]), Index(counts[2])};
    AssertThrow(
      n_cells() == 0 || size == new_size,
      ExcInput(
        "the size is ", join(new_size, " x "), " here, but ", join(size, " x "), " before."));
    size = new_size;
  }

  Box
  Deck::whole() const
  {
    AssertThrow(n_cells() > 0, ExcInput("SPECGRID or DIMENS must give the grid's size first."));
    return {{}, {size[0] - 1, size[1] - 1, size[2] - 1}};
  }

  std::vector<double> &
  Deck::array(const std::string &name)
  {
    return arrays.try_emplace(name, whole().n_cells(), default_of(name)).first->second;
  }

  std::function<double(Index)>
  Deck::values(const std::string &name) const
  {
    if (const auto found = arrays.find(name); found != arrays.end())
      return [&array = found->second](const Index cell) { return array[cell]; };
    return [fallback = default_of(name)](Index) { return fallback; };
  }

  Deck::Units
  Deck::units() const
  {
    constexpr double cubic_feet_per_barrel = 5.614583333333333;
    // Darcy's law in each system: the rate through a unit cube of 1 mD, at 1 cP and a unit drop.
    constexpr double metric_rate = 0.00852701731, field_rate = 0.00112711614, lab_rate = 3.6;
    const auto       in_metres = [](const std::string &unit) {
      return unit == "FEET" ? 0.3048 : unit == "CM" ? 0.01 : 1;
    };
    // A bare grid tells its system only by its unit of length.
    const std::string &system = is_whole || !system_unit.empty() ? system_unit : length_unit;
    const double length = length_unit.empty() ? 1 : in_metres(system) / in_metres(length_unit);
    return {(system == "FEET" ? cubic_feet_per_barrel : 1) * std::pow(length, 3),
            length / (system == "FEET" ? field_rate :
                      system == "CM"   ? lab_rate :
                                         metric_rate),
            length};
  }

  void
  Deck::carry_out(const Stage stage)
  {
    if (const auto edits = late_edits.extract(stage))
      for (const auto &edit : edits.mapped())
        edit(*this);
  }

  void
  complete_permeability(Deck &deck)
  {
    for (const char *name : {"PERMY", "PERMZ"})
      if (deck.has("PERMX") && !deck.has(name))
        {
          deck.arrays[name] = deck.arrays["PERMX"];
          deck.notes.push_back(concatenate("There is no ", name, ", so it is PERMX."));
        }
  }
} // namespace MFD::internal
