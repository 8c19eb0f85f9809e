#include "time_signals.h"

#include <regex>

#include "coefficients.h"
#include "formula_text.h"

namespace MFD::CLI
{
  namespace
  {
    bool
    has_variable(const std::string &formula, const std::string &letters)
    {
      return std::regex_search(formula, std::regex("\\b[" + letters + "]\\b"));
    }

    std::string
    with_variable(const std::string &formula, const char letter, const std::string &replacement)
    {
      return std::regex_replace(
        formula, std::regex(concatenate("\\b", letter, "\\b")), replacement);
    }

    /// An array or u counts as something that varies in space, and is 1 at the points.
    std::string
    without_arrays(const std::string &formula)
    {
      return std::regex_replace(formula, std::regex(R"(^@[^-+*/^(<>=?]*$|@\w+|\bu\b)"), "(1+0*x)");
    }

    /// The formulas in t alone that stand for a @p formula.
    std::set<std::string>
    parts_in_time(const std::string &formula, const std::vector<Point<3>> &points)
    {
      const FormulaText     parsed(formula, "");
      std::set<std::string> parts(parsed.comparisons_within.begin(),
                                  parsed.comparisons_within.end());
      if (has_variable(formula, "xyz")) // the points may lie where it is zero
        parts.insert(parsed.groups.begin(), parsed.groups.end());
      for (const Point<3> &point : points)
        {
          std::string text = formula;
          for (unsigned int d = 0; d < 3; ++d)
            text =
              with_variable(text, "xyz"[d], concatenate('(', std::setprecision(17), point[d], ')'));
          parts.insert(text);
        }
      for (auto part = parts.begin(); part != parts.end();)
        part = has_variable(*part, "t") && !has_variable(*part, "xyz") ? std::next(part) :
                                                                         parts.erase(part);
      return parts;
    }
  } // namespace

  std::vector<TimeSignal>
  time_signals(const Options &options, const Point<3> &low, const Point<3> &high)
  {
    // Three places in the model, none of them on a plane of symmetry.
    std::vector<Point<3>> points = {{0.47, 0.56, 0.43}, {0.13, 0.21, 0.87}, {0.91, 0.77, 0.19}};
    for (Point<3> &point : points)
      for (unsigned int d = 0; d < 3; ++d)
        point[d] = low[d] + point[d] * (high[d] - low[d]);
    std::vector<TimeSignal> signals;
    for (const char *option : {"source", "dirichlet", "neumann", "robin", "well", "inflow"})
      for (const std::string &entry : options.list(option))
        for (const std::string &field : split(split_id(entry).second, ','))
          if (const std::string formula = without_arrays(split_id(field).second);
              has_variable(formula, "t"))
            for (const std::string &part : parts_in_time(formula, points))
              signals.push_back({option,
                                 [in_x = Expression(with_variable(part, 't', "x"), option)](
                                   const double time) { return in_x(Point<3>(time, 0, 0)); }});
    return signals;
  }
} // namespace MFD::CLI
