#include "formula_parser.h"

#include <deal.II/base/numbers.h>

#include <muParser.h>

#include <cmath>
#include <regex>

namespace MFD::CLI
{
  namespace
  {
    bool
    is_true(const double number)
    {
      return std::round(number) != 0;
    }
  } // namespace

  struct FormulaParser::Instance
  {
    Instance(const std::string &text, const std::vector<std::string> &variables)
      : values(variables.size())
    {
      for (std::size_t i = 0; i < values.size(); ++i)
        parser.DefineVar(variables[i], &values[i]);
      for (const char *name : {"pi", "Pi", "PI"})
        parser.DefineConst(name, dealii::numbers::PI);
      const std::map<std::string, double (*)(double)> functions = {
        {"int", [](const double x) { return std::round(x); }},
        {"ceil", [](const double x) { return std::ceil(x); }},
        {"floor", [](const double x) { return std::floor(x); }},
        {"cot", [](const double x) { return 1 / std::tan(x); }},
        {"csc", [](const double x) { return 1 / std::sin(x); }},
        {"sec", [](const double x) { return 1 / std::cos(x); }},
        {"log", [](const double x) { return std::log(x); }},
        {"erf", [](const double x) { return std::erf(x); }},
        {"erfc", [](const double x) { return std::erfc(x); }}};
      for (const auto &[name, function] : functions)
        parser.DefineFun(name, function);
      parser.DefineFun(
        "pow", +[](const double x, const double y) { return std::pow(x, y); });
      parser.DefineFun(
        "if", +[](const double condition, const double a, const double b) {
          return is_true(condition) ? a : b;
        });
      parser.DefineOprt(
        "|", +[](const double a, const double b) -> double { return is_true(a) || is_true(b); }, 1);
      parser.DefineOprt(
        "&", +[](const double a, const double b) -> double { return is_true(a) && is_true(b); }, 2);
      parser.SetExpr(text);
    }

    std::vector<double> values;
    mu::Parser          parser;
  };

  FormulaParser::FormulaParser(const std::string &text, std::vector<std::string> variables)
    : text(std::regex_replace(
        text, std::regex(R"((\w)\s+\()"), "$1(")) // muParser takes no space there
    , variables(std::move(variables))
  {
    try
      {
        (*this)({}, {});
      }
    catch (const mu::ParserError &error)
      {
        throw std::invalid_argument(error.GetMsg());
      }
  }

  double
  FormulaParser::operator()(const dealii::ArrayView<const double> &first,
                            const dealii::ArrayView<const double> &further) const
  {
    std::shared_ptr<Instance> &instance = instances.get();
    if (!instance)
      instance = std::make_shared<Instance>(text, variables);
    std::copy(further.begin(),
              further.end(),
              std::copy(first.begin(), first.end(), instance->values.begin()));
    return instance->parser.Eval();
  }
} // namespace MFD::CLI
