#include "well_options.h"

#include <mfdeal/base/exceptions.h>

#include "expression.h"
#include "io/tables/well_fields.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// The well of the @p text after its name. @p usage is the error if that has another form.
    template <int dim>
    Well<dim>
    parse_well(const std::string &text, const std::string &usage)
    {
      const auto number = [](const std::string &part) {
        const std::optional<double> value = Expression(part, "well").constant;
        AssertThrow(value,
                    ExcInput("--well needs values that do not depend on the place, not ",
                             excerpt(part),
                             "."));
        return *value;
      };
      constexpr unsigned int         n_coordinates = dim == 2 ? 2 : 6;
      const std::vector<std::string> parts         = split(text, ',');
      std::map<std::string, double>  named;
      for (std::size_t i = 0; i < parts.size(); ++i)
        {
          const std::size_t equals = parts[i].find('=');
          AssertThrow((equals != std::string::npos) == (i > n_coordinates), ExcInput(usage));
          if (i > n_coordinates)
            AssertThrow(
              named
                .emplace(trimmed(parts[i].substr(0, equals)), number(parts[i].substr(equals + 1)))
                .second,
              ExcInput(usage));
        }
      AssertThrow(named.count("u") + named.count("rate") == 1 &&
                    named.size() == 1 + named.count("skin"),
                  ExcInput(usage));
      for (unsigned int i = 0; i < n_coordinates; ++i)
        named[coordinate_fields<dim>()[i]] = number(parts[i]);
      named["radius"] = number(parts[n_coordinates]);
      return well_from<dim>(named);
    }
  } // namespace

  template <int dim>
  Wells<dim>
  parse_wells(const Options &options)
  {
    Wells<dim> wells;
    for (const std::string &entry : options.list("well"))
      {
        const std::string usage = concatenate(
                            "--well needs NAME=",
                            dim == 2 ? "X,Y" : "X,Y,Z,X,Y,Z",
                            ",RADIUS and then ,u=VALUE or ,rate=VALUE and if wanted ,skin=S, not ",
                            excerpt(entry),
                            "."),
                          name(trimmed(entry.substr(0, entry.find('='))));
        AssertThrow(entry.find('=') != std::string::npos && !name.empty(), ExcInput(usage));
        AssertThrow(
          wells.emplace(name, parse_well<dim>(entry.substr(entry.find('=') + 1), usage)).second,
          ExcInput("Two wells have the name ", name, "."));
      }
    return wells;
  }

  template Wells<2>
  parse_wells(const Options &);
  template Wells<3>
  parse_wells(const Options &);
} // namespace MFD::CLI
