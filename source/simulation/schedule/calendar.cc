#include "calendar.h"

#include <boost/date_time/gregorian/gregorian_types.hpp>

#include <regex>

#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    /// The share of a day in HH:MM:SS.
    double
    time_of_day(const std::string &text)
    {
      if (text.empty())
        return 0;
      static const std::regex pattern(
        R"(([01]?\d|2[0-4]):([0-5]?\d)(?::([0-5]?\d(?:\.\d{0,20})?))?)");
      std::smatch parts;
      AssertThrow(std::regex_match(text, parts, pattern),
                  ExcInput("item 4 must be a time as HH:MM:SS, not ", excerpt(text), "."));
      const auto part = [&](const int i) { return parse_number(parts.str(i)).value_or(0); };
      return (part(1) + (part(2) + part(3) / 60) / 60) / 24;
    }
  } // namespace

  double
  day_number(const Record &record)
  {
    // Decks also have the Norwegian names, and JLY.
    const std::string months = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC",
                      others = "JAN FEB MAR APR MAI JUN JLY AUG SEP OKT NOV DES";
    const std::string name   = record.name(1).size() == 3 && others.find(record.name(1)) % 4 == 0 ?
                                 record.name(1) :
                                 record.choice(1, months);
    const auto        month  = std::min(months.find(name), others.find(name)) / 4 + 1;
    const double      day = record.number(0), year = record.number(2);
    using Calendar = boost::gregorian::gregorian_calendar;
    AssertThrow(
      year >= 1400 && year <= 9999 && year == std::floor(year) && day >= 1 &&
        day == std::floor(day) && day <= Calendar::end_of_month_day(int(year), int(month)),
      ExcInput(
        "there is no date ", day, ' ', name, ' ', year, " between the years 1400 and 9999."));
    // A small number leaves more digits for the time of day.
    return double((boost::gregorian::date(int(year), int(month), int(day)) -
                   boost::gregorian::date(2000, 1, 1))
                    .days()) +
           time_of_day(record.text(3));
  }
} // namespace MFD::internal
