#include "operations.h"

#include <boost/algorithm/string/predicate.hpp>

#include "io/text.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    /// What one record does to each of its cells.
    struct Change
    {
      /// The new value, from the old one and that of the #source array, which may be the same.
      std::function<double(double, double)> formula;
      std::string                           source;
    };

    void
    inherit_from_above(const std::string &name, Deck &deck)
    {
      if (!is_one_of(name, inherited_arrays) || !deck.has(name) ||
          deck.inheritances[name].is_complete)
        return;
      std::vector<double> &values       = deck.array(name);
      auto &[is_inherited, is_complete] = deck.inheritances[name];
      const Index layer                 = deck.size[0] * deck.size[1];
      for (Index c = layer; c < values.size(); ++c)
        if (std::isnan(values[c]) && !std::isnan(values[c - layer]))
          {
            values[c] = values[c - layer];
            is_inherited.resize(values.size());
            is_inherited[c] = true;
          }
      is_complete =
        std::none_of(values.begin(), values.end(), [](const double x) { return std::isnan(x); });
    }

    /// The items of OPERATE and OPERATER from @p first on: the function, the source array, and the
    /// numbers a and b.
    Change
    function_in(const Record &record, const std::size_t first)
    {
      const double a = record.number(first + 2, 0), b = record.number(first + 3, 0);
      const std::map<std::string, std::function<double(double, double)>> functions = {
        {"ABS", [](double, const double x) { return std::abs(x); }},
        {"ADDX", [=](double, const double x) { return x + a; }},
        {"COPY", [](double, const double x) { return x; }},
        {"INV", [](double, const double x) { return 1 / x; }},
        {"LOG10", [](double, const double x) { return std::log10(x); }},
        {"LOGE", [](double, const double x) { return std::log(x); }},
        {"MAXLIM", [=](double, const double x) { return std::min(x, a); }},
        {"MINLIM", [=](double, const double x) { return std::max(x, a); }},
        {"MULTA", [=](double, const double x) { return a * x + b; }},
        {"MULTIPLY", std::multiplies<>()},
        {"MULTP", [=](double, const double x) { return a * std::pow(x, b); }},
        {"MULTX", [=](double, const double x) { return a * x; }},
        {"POLY", [=](const double old, const double x) { return old + a * std::pow(x, b); }},
        {"SLOG", [=](double, const double x) { return std::pow(10, a + b * x); }}};
      const auto function = functions.find(record.name(first));
      AssertThrow(function != functions.end(),
                  ExcInput("there is no function ", excerpt(record.text(first)), "."));
      return {function->second, record.name(first + 1)};
    }

    Change
    change_in(const std::string &operation, const Record &record)
    {
      if (is_one_of(operation, "OPERATE OPERATER"))
        return function_in(record, operation == "OPERATE" ? 7 : 2);
      const std::string array = record.name(0);
      if (is_one_of(operation, "COPY COPYREG"))
        return {[](double, const double x) { return x; }, array};
      const double a = record.number(1);
      if (is_one_of(operation, "EQUALS EQUALREG"))
        return {[=](double, double) { return a; }, ""};
      if (is_one_of(operation, "MULTIPLY MULTIREG"))
        return {[=](double, const double x) { return x * a; }, array};
      if (operation == "MINVALUE")
        return {[=](double, const double x) { return std::max(x, a); }, array};
      if (operation == "MAXVALUE")
        return {[=](double, const double x) { return std::min(x, a); }, array};
      return {[=](double, const double x) { return x + a; }, array};
    }

    /// The array of regions that a @p record refers to, and the region's number.
    std::pair<std::string, double>
    region_in(const std::string &operation, const Record &record, const Deck &deck)
    {
      if (operation == "OPERATER")
        return {record.name(6).empty() ? "OPERNUM" : record.name(6), record.number(1)};
      return {record.regions(3, deck.default_regions), record.number(2)};
    }

    bool
    has_values(const std::string &name, const Deck &deck)
    {
      return deck.arrays.count(name) > 0 || !std::isnan(deck.values(name)(0));
    }

  } // namespace

  std::string
  target_of(const std::string &operation, const Record &record)
  {
    return record.name(is_one_of(operation, "COPY COPYREG") ? 1 : 0);
  }

  Box
  box_of(const std::string &operation, const Record &record, const Box &previous, const Deck &deck)
  {
    return is_one_of(operation, region_operations) ?
             deck.whole() :
             record.box(operation == "OPERATE" ? 1 : 2, deck, previous);
  }

  void
  operate(const std::string &operation, const Record &record, const Box &box, Deck &deck)
  {
    const std::string target = target_of(operation, record);
    AssertThrow(!record.name(0).empty() && !target.empty(),
                ExcInput("the name of an array is missing."));
    const bool is_by_region = is_one_of(operation, region_operations);

    if ((is_one_of(target, unapplied_keywords) && !deck.has(target)) ||
        is_one_of(target, "COORD ZCORN"))
      {
        deck.unapplied.insert(concatenate(operation, " of ", target));
        return;
      }

    const Change                         change = change_in(operation, record);
    const std::pair<std::string, double> region =
      is_by_region ? region_in(operation, record, deck) : std::pair<std::string, double>();
    for (const std::string &needed : {change.source, region.first})
      if (!needed.empty() && !has_values(needed, deck))
        {
          // A simulator may compute such an array, as it does DEPTH, or find it in a later section.
          AssertThrow(is_by_region || operation == "OPERATE" ||
                        is_one_of(target, transmissibility_arrays),
                      ExcInput("the array ", excerpt(needed), " has no values yet."));
          deck.unapplied.insert(concatenate(operation, " of ", target, ", for want of ", needed));
          return;
        }
    if (!deck.has(target) && !is_one_of(target, used_arrays) && !boost::ends_with(target, "NUM") &&
        !(deck.run && is_one_of(target, run_arrays)))
      deck.notes.push_back(concatenate(
        operation, " makes the array ", target, ", which by itself does not change the flow."));

    if (!change.source.empty() || is_by_region)
      for (const std::string &name : {change.source, target})
        inherit_from_above(name, deck);
    const std::vector<double> &values = deck.array(target);
    const auto source = deck.values(change.source), regions = deck.values(region.first);
    deck.assign(target, box, change.source == target, [&](const Index c) {
      return is_by_region && regions(c) != region.second ?
               std::nullopt :
               std::optional(change.formula(values[c], source(c)));
    });
  }

  void
  complete_from_above(Deck &deck)
  {
    for (const auto &entry : deck.arrays)
      inherit_from_above(entry.first, deck);
    for (const auto &[name, from_above] : deck.inheritances)
      if (const auto count =
            std::count(from_above.is_inherited.begin(), from_above.is_inherited.end(), true);
          count > 0)
        deck.notes.push_back(concatenate(
          count, " cells have no ", name, " of their own, and take that of the cell above."));
  }
} // namespace MFD::internal
