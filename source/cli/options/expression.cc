#include "expression.h"

#include <mfdeal/base/exceptions.h>

#include <deal.II/base/function_parser.h>

#include <iostream>
#include <regex>

#include "formula_text.h"
#include "io/text.h"
#include "options.h"

namespace MFD::CLI
{
  using namespace internal;

  Expression::Expression(const std::string            &text,
                         const std::string            &option,
                         const std::optional<Section> &section)
    : constant(parse_number(trimmed(text)))
    , parser(std::make_shared<dealii::FunctionParser<3>>())
    , section(section)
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

        const FormulaText formula(text, place);
        conditions = formula.conditions;

        // deal.II prints the parser's complaint before it throws.
        std::ostringstream    complaint;
        std::streambuf *const original = std::cerr.rdbuf(complaint.rdbuf());
        std::optional<double> value;
        try
          {
            parser->initialize("x,y,z",
                               formula.text,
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

  double
  Expression::operator()(const Point<2> &point) const
  {
    Point<3> place = section ? section->in_space(point) : Point<3>(point[0], point[1], 0);
    // In a section with constant y, a formula may also call its second coordinate y.
    if (section && section->axes[0][1] == 0 && section->axes[1][1] == 0)
      place[1] = point[1];
    return (*this)(place);
  }
} // namespace MFD::CLI
