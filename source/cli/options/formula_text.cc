#include "formula_text.h"

#include <mfdeal/base/exceptions.h>

#include <algorithm>
#include <regex>
#include <utility>

namespace MFD::CLI
{
  FormulaText::FormulaText(const std::string &given, std::string where)
    : place(std::move(where))
  {
    std::string formula = given;
    for (const auto &[pattern, standard] :
         {std::pair(R"(\.and\.|\band\b)", "&&"), {R"(\.or\.|\bor\b)", "||"}, {R"(\*\*)", "^"}})
      formula = std::regex_replace(formula, std::regex(pattern, std::regex::icase), standard);
    std::size_t position = 0;
    text                 = rewrite(formula, position, 0);
    text += formula.substr(position); // after a stray parenthesis, which the parser will name
    // Unless spaces set them apart, the parser takes these for deal.II's operators & and |.
    text = std::regex_replace(text, std::regex(R"(&&|\|\|)"), " $& ");
  }

  /// The parser would compare the truth of a < b with c.
  std::string
  FormulaText::unchain(const std::vector<std::string> &operands,
                       const std::vector<std::string> &comparisons)
  {
    std::string result = operands[0];
    for (std::size_t i = 0; i < comparisons.size(); ++i)
      {
        AssertThrow(
          i == 0 || (comparisons[i][0] == comparisons[0][0] &&
                     (comparisons[0][0] == '<' || comparisons[0][0] == '>')),
          ExcInput(place, "a chain of comparisons must run one way. Use parentheses, or &&."));
        comparisons_within.push_back(operands[i] + comparisons[i] + operands[i + 1]);
        result +=
          internal::concatenate(i > 0 ? "&&" + operands[i] : "", comparisons[i], operands[i + 1]);
      }
    return comparisons.size() > 1 ? '(' + result + ')' : result;
  }

  /// Goes up to the parenthesis that ends this level.
  std::string
  FormulaText::rewrite(const std::string &formula, std::size_t &position, const unsigned int depth)
  {
    AssertThrow(depth < 500, ExcInput(place, "it is nested too deeply."));
    std::string              done, condition;
    std::vector<std::string> operands   = {""}, comparisons;
    bool                     is_logical = false;
    for (;; ++position)
      if (const char letter = formula[position]; letter == '(')
        {
          const std::size_t start =
            operands.back().find_last_not_of("abcdefghijklmnopqrstuvwxyz0123456789_ ") + 1;
          operands.back() += '(' + rewrite(formula, ++position, depth + 1);
          groups.push_back(operands.back().substr(start) + ')');
          if (position == formula.size())
            --position;
          else
            operands.back() += ')';
        }
      else if (letter != 0 && std::string_view("<>=!").find(letter) != std::string_view::npos)
        {
          comparisons.push_back(formula.substr(position, formula[position + 1] == '=' ? 2 : 1));
          position += comparisons.back().size() - 1;
          operands.emplace_back();
          is_logical = true;
        }
      else if (letter != 0 && std::string_view("&|?:,)").find(letter) == std::string_view::npos)
        operands.back() += letter;
      else
        {
          condition += unchain(std::exchange(operands, {""}), std::exchange(comparisons, {}));
          if (letter == '&' || letter == '|')
            {
              condition += letter;
              is_logical = true;
              continue;
            }
          if (std::exchange(is_logical, false))
            conditions.push_back(condition);
          done += std::exchange(condition, std::string());
          if (letter == 0 || letter == ')')
            return done;
          done += letter;
        }
  }
} // namespace MFD::CLI
