#include "tables.h"

#include "io/deck/keywords.h"
#include "io/deck/records.h"

namespace MFD::internal
{
  namespace
  {
    /// read(record) for each record of the last occurrence of a @p keyword. An empty one repeats
    /// the one before.
    template <typename Reader>
    auto
    read_tables(const RunInput &input, const std::string &keyword, const Reader &read)
    {
      std::vector<decltype(read(Record({})))> tables;
      for (const Statement &statement : input.settings)
        if (statement.keyword == keyword)
          statement.interpret([&] {
            if (statement.number == 0)
              tables.clear();
            tables.push_back(statement.items.empty() && !tables.empty() ?
                               tables.back() :
                               read(Record(statement.items)));
          });
      return tables;
    }

    double
    not_negative(const Record &record, const std::size_t i, const double fallback)
    {
      const double value = record.number(i, fallback);
      AssertThrow(value >= 0,
                  ExcInput("item ", i + 1, " must not be negative, but is ", value, "."));
      return value;
    }

    /// PVTW has defaults, and PVCDO has none for the factor and the viscosity.
    Liquid
    read_liquid(const Record &record, const bool is_water, const UnitSystem &units)
    {
      const auto fallback = [&](const double value) {
        return is_water ? std::optional(value) : std::nullopt;
      };
      return {{record.number(0), not_negative(record, 2, is_water ? 4e-5 / units.bar : 0)},
              record.positive(1, fallback(1)),
              record.positive(3, fallback(0.5)),
              record.number(4, 0)};
    }

    std::vector<double>
    read_densities(const RunInput &input, const bool is_water, const UnitSystem &units)
    {
      const double water = 999.014 * units.kilogram_per_cubic_metre;
      if (input.find("DENSITY") != nullptr)
        return read_tables(input, "DENSITY", [&](const Record &record) {
          return is_water ? not_negative(record, 1, water) :
                            not_negative(record, 0, 600 * units.kilogram_per_cubic_metre);
        });
      // The oil's is in degrees API.
      return read_tables(input, "GRAVITY", [&](const Record &record) {
        return water * (is_water ? not_negative(record, 1, 1) :
                                   141.5 / (131.5 + not_negative(record, 0, 45.5)));
      });
    }
  } // namespace

  FluidTables::FluidTables(const RunInput &input, const UnitSystem &units)
    : phase(input.find("OIL") != nullptr ? 'O' : 'W')
  {
    const bool       is_water = phase == 'W';
    const Statement *declared = input.find(is_water ? "WATER" : "OIL");
    AssertThrow(declared != nullptr,
                input.error("RUNSPEC", "", "it names no phase. Add WATER or OIL."));
    const std::string keyword = is_water ? "PVTW" : "PVCDO";
    liquids                   = read_tables(
      input, keyword, [&](const Record &record) { return read_liquid(record, is_water, units); });
    AssertThrow(
      !liquids.empty(),
      declared->error("there is no ", keyword, ", which gives a slightly compressible liquid."));

    const std::vector<double> densities = read_densities(input, is_water, units);
    AssertThrow(!densities.empty() || units.gravity == 0,
                declared->error("there is no DENSITY, which gravity needs."));
    for (std::size_t r = 0; r < liquids.size() && !densities.empty(); ++r)
      liquids[r].surface_density = densities[std::min(r, densities.size() - 1)];

    rocks  = read_tables(input, "ROCK", [&](const Record &record) {
      return Expansion{record.number(0, units.atmosphere), not_negative(record, 1, 0)};
    });
    datums = read_tables(input, "EQUIL", [&](const Record &record) {
      return Datum{record.number(0, 0) * input.length, record.positive(1)};
    });
    if (const Statement *options = input.find("ROCKOPTS"))
      {
        const Record record(options->items);
        AssertThrow(record.name(1) != "STORE",
                    options->error("STORE is not supported: give the reference pressure in ROCK."));
        rock_regions = record.name(2).empty() ? rock_regions : record.name(2);
        AssertThrow(is_one_of(rock_regions, "PVTNUM SATNUM ROCKNUM"),
                    options->error("item 3 must be PVTNUM, SATNUM or ROCKNUM."));
      }
  }
} // namespace MFD::internal
