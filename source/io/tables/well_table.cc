#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>
#include <mfdeal/io/well_table.h>

#include <boost/algorithm/string/case_conv.hpp>

#include "delimited.h"
#include "io/text.h"
#include "well_fields.h"

namespace MFD
{
  using namespace internal;

  namespace
  {

    /// @p fields has those of one row that are not empty, by column.
    template <int dim>
    Well<dim>
    well_in_row(const std::map<std::string, std::string> &fields, const std::string &place)
    {
      const auto number = [&](const std::string &column) {
        AssertThrow(fields.count(column) > 0, ExcInput(place, "there is no ", column, "."));
        const double value = parse_number(fields.at(column)).value_or(NAN);
        AssertThrow(std::isfinite(value),
                    ExcInput(place,
                             "the ",
                             column,
                             " ",
                             excerpt(fields.at(column)),
                             " is no number with a decimal point."));
        return value;
      };
      std::map<std::string, double> numbers;
      for (const std::string &column : coordinate_fields<dim>())
        numbers[column] = number(column);
      numbers["radius"] = number("radius");
      AssertThrow(fields.count("u") + fields.count("rate") == 1,
                  ExcInput(place, "a well needs either u or a rate."));
      for (const char *column : {"u", "rate", "skin"})
        if (fields.count(column) > 0)
          numbers[column] = number(column);
      return well_from<dim>(numbers);
    }
  } // namespace

  template <int dim>
  Wells<dim>
  read_well_table(const std::string &path)
  {
    auto rows = split_rows(read_text(path));
    AssertThrow(rows.size() > 1, ExcInput(path, ": a table of wells needs a header and a row."));
    std::vector<std::string> header = std::move(rows.extract(rows.begin()).mapped()),
                             known  = coordinate_fields<dim>();
    known.insert(known.end(), {"name", "radius", "u", "rate", "skin"});
    for (Index i = 0; i < header.size(); ++i)
      {
        boost::to_lower(header[i]);
        AssertThrow(contains(known, header[i]) && position(header, header[i]) == i,
                    ExcInput(path,
                             ": the column ",
                             excerpt(header[i]),
                             " is unknown or repeated. Known: ",
                             join(known),
                             "."));
      }
    Wells<dim> wells;
    for (const auto &[line, row] : rows)
      {
        const std::string place = concatenate(path, ": line ", line, ": ");
        AssertThrow(
          row.size() <= header.size(),
          ExcInput(place, "there are ", row.size(), " fields for ", header.size(), " columns."));
        std::map<std::string, std::string> fields;
        for (Index i = 0; i < row.size(); ++i)
          if (!row[i].empty() && row[i] != "-")
            fields[header[i]] = row[i];
        AssertThrow(fields.count("name") > 0, ExcInput(place, "there is no name."));
        AssertThrow(wells.emplace(fields["name"], well_in_row<dim>(fields, place)).second,
                    ExcInput(place, "there is a well ", fields["name"], " already."));
      }
    return wells;
  }

  template Wells<2>
  read_well_table(const std::string &);
  template Wells<3>
  read_well_table(const std::string &);
} // namespace MFD
