#include "expression.h"

#include <mfdeal/base/exceptions.h>

#include <regex>

#include "formula_text.h"
#include "io/text.h"
#include "options.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    /// Replaces each @ARRAY in a @p text by one of the @p variables, and lists the @p arrays.
    std::string
    name_arrays(std::string               text,
                std::vector<std::string> &arrays,
                std::vector<std::string> &variables)
    {
      for (std::smatch match;
           contains(text, '@') && std::regex_search(text, match, std::regex(R"(@(\w+))"));)
        {
          arrays.push_back(match.str(1));
          variables.push_back(concatenate("_array", arrays.size()));
          text.replace(match.position(), match.length(), concatenate(' ', variables.back()));
        }
      return text;
    }
  } // namespace

  bool
  uses_u(const std::string &text)
  {
    static const std::regex pattern(R"((^|[^@\w.])u\b)");
    return contains(text, 'u') && std::regex_search(text, pattern);
  }

  Expression::Expression(const std::string            &given,
                         const std::string            &option,
                         const std::optional<Section> &section,
                         const bool                    may_use_arrays,
                         const std::string            &variable)
    : constant(parse_number(trimmed(given)))
    , section(section)
  {
    std::vector<std::string> variables = {"x", "y", "z"};
    const std::string        text      = name_arrays(given, arrays, variables);
    const std::string        place = "--" + option + ": bad expression " + excerpt(given) + ": ";
    if (!variable.empty())
      variables.push_back(variable);
    if (!constant)
      {
        // muParser would take these silently: as a list of results, as an assignment, and as
        // changing data.
        AssertThrow(!trimmed(text).empty(), ExcInput(place, "it is empty."));
        AssertThrow(may_use_arrays || arrays.empty(),
                    ExcInput(place, "it cannot use a cell array."));
        AssertThrow(
          variable == "u" || !uses_u(text),
          ExcInput(place,
                   "it cannot use u. Only --diffusion, --source, --neumann and --robin can."));
        AssertThrow(split(text, ',').size() == 1,
                    ExcInput(place, "a comma outside parentheses. Write decimals with a point."));
        AssertThrow(!std::regex_search(text, std::regex("(^|[^=<>!])=($|[^=])")),
                    ExcInput(place, "a single '='. Compare with '=='."));
        AssertThrow(!std::regex_search(text, std::regex(R"(\brand)")),
                    ExcInput(place, "random numbers would differ between evaluations."));

        const FormulaText formula(text, place);
        conditions = formula.conditions;

        try
          {
            parser = std::make_shared<const FormulaParser>(formula.text, variables);
          }
        catch (const std::invalid_argument &error)
          {
            throw ExcInput(place, error.what());
          }
        varies_in_space = std::regex_search(text, std::regex(R"(\b[xyz]\b)"));
        if (arrays.empty() && !varies_in_space &&
            (variable.empty() || !std::regex_search(text, std::regex("\\b" + variable + "\\b"))))
          constant = (*parser)({}, {});
      }
    AssertThrow(std::isfinite(constant.value_or(0)), ExcInput(place, "its value is not finite."));
  }

  double
  Expression::operator()(const Point<3> &point, const ArrayView<const double> &values) const
  {
    return constant ? *constant : (*parser)({&point[0], 3}, values);
  }

  double
  Expression::operator()(const Point<2> &point, const ArrayView<const double> &values) const
  {
    Point<3> place = section ? section->in_space(point) : Point<3>(point[0], point[1], 0);
    // In a section with constant y, a formula may also call its second coordinate y.
    if (section && section->axes[0][1] == 0 && section->axes[1][1] == 0)
      place[1] = point[1];
    return (*this)(place, values);
  }
} // namespace MFD::CLI
