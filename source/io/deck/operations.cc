#include "operations.h"

#include "io/text.h"
#include "keywords.h"

namespace MFD::internal
{
  void
  inherit_from_above(const std::string &name, Deck &deck)
  {
    if (!is_one_of(name, inherited_arrays) || !deck.has(name))
      return;
    std::vector<double> &values = deck.array(name);
    const Index          layer  = deck.size[0] * deck.size[1];
    Index                count  = 0;
    for (Index c = layer; c < values.size(); ++c)
      if (std::isnan(values[c]) && !std::isnan(values[c - layer]))
        {
          values[c] = values[c - layer];
          ++count;
        }
    if (count > 0)
      deck.notes.push_back(concatenate(
        count, " cells have no ", name, " of their own, and take that of the cell above."));
  }

  void
  operate(const std::string &operation, const Record &record, Box &box, Deck &deck)
  {
    const std::string source = record.name(0), target = record.name(operation == "COPY" ? 1 : 0);
    AssertThrow(!source.empty() && !target.empty(), ExcInput("the name of an array is missing."));
    box = record.box(2, deck, box);
    if (is_one_of(target, unapplied_keywords) || is_one_of(target, "COORD ZCORN"))
      {
        deck.unapplied.insert(concatenate(operation, " of ", target));
        return;
      }
    AssertThrow(operation == "EQUALS" || deck.arrays.count(source) > 0 ||
                  !std::isnan(deck.values(source)(0)),
                ExcInput("the array ", excerpt(source), " has no values yet."));
    const std::vector<double> &from  = deck.array(source);
    std::vector<double>       &to    = deck.array(target);
    const double               x     = operation == "COPY" ? 0 : record.number(1);
    const auto                 apply = [&](const auto &change) {
      box.for_each_cell(deck.size, [&](const Index c) { to[c] = change(from[c]); });
    };
    if (operation == "EQUALS")
      apply([&](double) { return x; });
    else if (operation == "MULTIPLY")
      apply([&](const double old) { return old * x; });
    else if (operation == "MINVALUE")
      apply([&](const double old) { return std::max(old, x); });
    else if (operation == "MAXVALUE")
      apply([&](const double old) { return std::min(old, x); });
    else
      apply([&](const double old) { return old + x; });
  }

} // namespace MFD::internal
