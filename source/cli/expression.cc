#include "expression.h"

#include <mfdeal/base/exceptions.h>

#include <deal.II/base/function_parser.h>

#include <iostream>
#include <regex>

#include "io/text.h"
#include "options.h"

namespace MFD::CLI
{
  using namespace internal;

  Expression::Expression(const std::string &text, const std::string &option)
    : constant(parse_number(trimmed(text)))
    , parser(std::make_shared<dealii::FunctionParser<3>>())
  {
    const std::string place = "--" + option + ": bad expression " + excerpt(text) + ": ";
    if (!constant)
      {
        // muParser would take these silently: as a list of results, as an assignment, and as
        // changing data.
        AssertThrow(!trimmed(text).empty(), ExcInput(place, "it is empty."));
        AssertThrow(split(text, ',').size() == 1,
                    ExcInput(place, "a comma outside parentheses. Write decimals with a point."));
        AssertThrow(!std::regex_search(text, std::regex("(^|[^=<>!])=($|[^=])")),
                    ExcInput(place, "a single '='. Compare with '=='."));
        AssertThrow(!std::regex_search(text, std::regex(R"(\brand)")),
                    ExcInput(place, "random numbers would differ between evaluations."));

        // deal.II prints the parser's complaint before it throws.
        std::ostringstream    complaint;
        std::streambuf *const original = std::cerr.rdbuf(complaint.rdbuf());
        std::optional<double> value;
        try
          {
            parser->initialize("x,y,z",
                               text,
                               {{"pi", dealii::numbers::PI},
                                {"Pi", dealii::numbers::PI},
                                {"PI", dealii::numbers::PI}});
            value = parser->value({});
          }
        catch (const std::exception &)
          {
          }
        std::cerr.rdbuf(original);
        std::smatch       cause;
        const std::string log = complaint.str();
        AssertThrow(value,
                    ExcInput(place,
                             std::regex_search(log, cause, std::regex("Message: *<(.*)>")) ?
                               cause.str(1) :
                               "it cannot be parsed."));
        if (!std::regex_search(text, std::regex(R"(\b[xyz]\b)")))
          constant = value;
      }
    AssertThrow(std::isfinite(constant.value_or(0)), ExcInput(place, "its value is not finite."));
  }

  double
  Expression::operator()(const Point<3> &point) const
  {
    return constant ? *constant : parser->value(point);
  }
} // namespace MFD::CLI
