#include "well_options.h"

#include <mfdeal/base/lists.h>

#include "expression.h"
#include "io/tables/well_fields.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    double
    well_number(const std::string &part)
    {
      const std::optional<double> value = Expression(part, "well").constant;
      AssertThrow(
        value,
        ExcInput("--well needs values that do not depend on the place, not ", excerpt(part), "."));
      return *value;
    }

    /// The intervals in the @p text after a well's name. @p usage is the error if that has another
    /// form.
    template <int dim>
    std::vector<WellFields>
    parse_intervals(const std::string &text, const std::string &usage)
    {
      std::vector<double> numbers;
      WellFields          named;
      for (const std::string &part : split(text, ','))
        if (const std::size_t equals = part.find('='); equals == std::string::npos)
          {
            AssertThrow(named.empty(), ExcInput(usage));
            numbers.push_back(well_number(part));
          }
        else
          {
            const std::string key(trimmed(part.substr(0, equals)));
            AssertThrow(contains(optional_well_fields, key) &&
                          named.emplace(key, well_number(part.substr(equals + 1))).second,
                        ExcInput(usage));
          }
      AssertThrow(dim == 2 ? numbers.size() == 3 : numbers.size() >= 7 && numbers.size() % 3 == 1,
                  ExcInput(usage));
      AssertThrow(numbers.size() <= 7 || named.count("index") == 0,
                  ExcInput("--well: an index belongs to one straight interval, so give each in a "
                           "--well of its own."));
      named["radius"] = numbers.back();

      const std::vector<std::string> coordinates = coordinate_fields<dim>();
      std::vector<WellFields>        intervals;
      for (std::size_t first = 0; first + coordinates.size() < numbers.size(); first += dim)
        {
          for (std::size_t i = 0; i < coordinates.size(); ++i)
            named[coordinates[i]] = numbers[first + i];
          intervals.push_back(named);
          for (const char *once : {"u", "rate", "u_min", "u_max"})
            named.erase(once);
        }
      return intervals;
    }
  } // namespace

  template <int dim>
  Wells<dim>
  parse_wells(const Options &options, const WellSchedule &schedule)
  {
    Wells<dim> wells;
    for (const std::string &entry : options.list("well"))
      {
        const std::string usage = concatenate("--well needs NAME=",
                                              dim == 2 ? "X,Y" : "X,Y,Z,X,Y,Z",
                                              ",RADIUS and then ,u=VALUE or ,rate=VALUE and if "
                                              "wanted ,skin=S ,index=I ,u_min=V or ,u_max=V, not ",
                                              excerpt(entry),
                                              "."),
                          name(trimmed(entry.substr(0, entry.find('='))));
        AssertThrow(entry.find('=') != std::string::npos && !name.empty(), ExcInput(usage));
        for (const WellFields &fields :
             parse_intervals<dim>(entry.substr(entry.find('=') + 1), usage))
          add_interval(name, fields, concatenate("--well ", excerpt(entry), ": "), wells);
        AssertThrow(!wells.at(name).is_shut || is_scheduled(name, schedule), ExcInput(usage));
      }
    return wells;
  }

  template Wells<2>
  parse_wells(const Options &, const WellSchedule &);
  template Wells<3>
  parse_wells(const Options &, const WellSchedule &);
} // namespace MFD::CLI
