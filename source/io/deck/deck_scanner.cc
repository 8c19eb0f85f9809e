#include "deck_scanner.h"

#include <mfdeal/base/exceptions.h>

#include <boost/algorithm/string/case_conv.hpp>

#include <cmath>

#include "io/text.h"
#include "keywords.h"

namespace MFD::internal
{
  namespace
  {
    bool
    is_blank(const char c)
    {
      return (c >= 0 && c <= ' ') || c == ',';
    }

    bool
    is_keyword(const std::string_view word)
    {
      return !word.empty() && std::isalpha(std::uint8_t(word[0])) != 0 &&
             std::all_of(word.begin(), word.end(), [](const unsigned char c) {
               return std::isalnum(c) != 0 || c == '_' || c == '-' || c == '+';
             });
    }

    bool
    has_data(const std::string &keyword)
    {
      const std::array lists = {used_arrays,
                                region_arrays,
                                data_keywords,
                                operations,
                                unapplied_keywords,
                                report_lists,
                                run_arrays,
                                table_keywords,
                                schedule_lists};
      return std::any_of(
        lists.begin(), lists.end(), [&](const char *list) { return is_one_of(keyword, list); });
    }

    /// Whether a line of the word @p first and this @p rest starts a keyword, and is no record of
    /// another.
    bool
    starts_keyword(const std::string &first, const std::string_view rest)
    {
      const bool is_at_most_a_rule =
        std::none_of(rest.begin(), rest.end(), [](const unsigned char c) {
          return std::isalnum(c) != 0 || c == '/';
        });
      return is_at_most_a_rule || has_data(first) ||
             is_one_of(first, "RUNSPEC GRID EDIT ENDBOX ENDFIN ENDSKIP") ||
             is_one_of(first, later_sections);
    }

    /// Whether the @p rest of the line of a @p keyword is a remark. A simulator passes over all of
    /// it, but some files begin the data there.
    bool
    is_remark(const std::string &keyword, const std::string_view rest)
    {
      if (rest.empty() ||
          std::string_view("0123456789.-+*/'\"$").find(rest[0]) != std::string::npos)
        return false;
      return is_one_of(keyword, used_arrays) || is_one_of(keyword, region_arrays) ||
             (rest.find('/') == std::string::npos && !is_one_of(keyword, "INCLUDE IMPORT GDFILE"));
    }
  } // namespace

  void
  DeckScanner::skip_line()
  {
    place = std::min(text.find('\n', place), text.size());
  }

  bool
  DeckScanner::skip_blanks()
  {
    while (place < text.size())
      if (is_blank(text[place]))
        line += text[place++] == '\n';
      else if (text[place] == '-' && text[place + 1] == '-')
        skip_line();
      else
        return true;
    return false;
  }

  std::string_view
  DeckScanner::word(const bool may_be_path)
  {
    const std::size_t start = place;
    for (; place < text.size() && !is_blank(text[place]); ++place)
      if (const char c = text[place]; c == '\'' || c == '"')
        {
          const std::size_t end = text.find_first_of(std::string{c, '\n'}, place + 1);
          AssertThrow(end != std::string::npos && text[end] == c,
                      ExcInput("a quote is not closed."));
          place = end;
        }
      else if (c == '-' && text[place + 1] == '-')
        break;
      else if (c == '/')
        {
          const bool is_in_path =
            may_be_path && place > start && place + 1 < text.size() && !is_blank(text[place + 1]) &&
            text[place + 1] != '-' && text[place - 1] != '\'' && text[place - 1] != '*' &&
            (text[start] == '$' || text.compare(start, 2, "./") == 0 ||
             text.compare(start, 2, "..") == 0 || std::isalpha(std::uint8_t(text[start])) != 0);
          if (!is_in_path)
            break;
        }
    return std::string_view(text).substr(start, place - start);
  }

  bool
  DeckScanner::continues_record(const std::string &keyword)
  {
    if (!is_one_of(keyword, operations) && !is_one_of(keyword, named_records))
      return false;
    return is_at_numbers();
  }

  bool
  DeckScanner::is_at_numbers()
  {
    const auto start = std::pair(place, line);
    const bool answer =
      skip_blanks() && std::string_view("0123456789.-+*/").find(text[place]) != std::string::npos;
    std::tie(place, line) = start;
    return answer;
  }

  void
  DeckScanner::skip_to(const std::string &ends)
  {
    for (std::string next = "-"; !next.empty() && !is_one_of(next, ends);)
      next = keyword(true);
  }

  std::string
  DeckScanner::keyword(const bool skips_data)
  {
    while (skip_blanks())
      {
        const std::size_t start = place;
        skip_line();
        std::string_view whole       = std::string_view(text).substr(start, place - start);
        whole                        = trimmed(whole.substr(0, whole.find("--")));
        const std::string_view first = whole.substr(0, whole.find_first_of(" \t"));
        const std::string_view rest  = trimmed(whole.substr(first.size()));
        if (std::string name = is_keyword(first) ? boost::to_upper_copy(std::string(first)) : "";
            !name.empty() && (!skips_data || starts_keyword(name, rest)))
          {
            if (!is_remark(name, rest) || (!rest.empty() && continues_record(name)))
              place = start + first.size();
            return name;
          }
        AssertThrow(skips_data || whole[0] == '/',
                    ExcInput("expected a keyword, but found ", excerpt(whole), "."));
      }
    return "";
  }

  std::optional<DeckScanner::Token>
  DeckScanner::item(const bool may_be_path)
  {
    AssertThrow(skip_blanks(), ExcInput("the file ends before the closing slash."));
    if (text[place] == '/')
      {
        skip_line();
        return {};
      }
    Token             token{1, word(may_be_path)};
    const std::size_t digits = std::find_if(token.value.begin(),
                                            token.value.end(),
                                            [](const char c) { return c < '0' || c > '9'; }) -
                               token.value.begin();
    if (digits < token.value.size() && token.value[digits] == '*' &&
        (digits > 0 || token.value.size() == 1))
      {
        token.count =
          digits == 0 ? 1 : parse_number(token.value.substr(0, digits)).value_or(HUGE_VAL);
        AssertThrow(token.count > 0,
                    ExcInput("the repeat count of ", excerpt(token.value), " is zero."));
        token.value.remove_prefix(digits + 1);
      }
    return token;
  }

  std::vector<std::string>
  DeckScanner::record(const bool has_paths, const std::size_t most_items)
  {
    std::vector<std::string> items;
    while (std::optional<Token> token = item(has_paths))
      {
        AssertThrow(double(items.size()) + token->count <= double(most_items),
                    ExcInput("a record has more than ", most_items, " items."));
        if (std::string_view &value = token->value;
            value.size() > 1 && (value[0] == '\'' || value[0] == '"'))
          value = trimmed(value.substr(1, value.size() - 2));
        items.insert(items.end(), std::size_t(token->count), std::string(token->value));
      }
    return items;
  }

  std::vector<double>
  DeckScanner::numbers(const std::size_t limit)
  {
    std::vector<double> values;
    values.reserve(std::min(limit, (text.size() - place) / 2));
    while (const std::optional<Token> token = item())
      {
        const std::optional<double> value = token->value.empty() ? NAN : parse_number(token->value);
        AssertThrow(token->value.empty() || (value && std::isfinite(*value)),
                    ExcInput("expected a number or the closing slash after ",
                             values.size(),
                             " values, but found ",
                             excerpt(token->value),
                             "."));
        AssertThrow(double(values.size()) + token->count <= double(limit),
                    ExcInput("there are more than ",
                             limit,
                             " values",
                             token->count > 1 ?
                               concatenate(", by the repeat count ", token->count, ".") :
                               "."));
        values.insert(values.end(), std::size_t(token->count), *value);
      }
    return values;
  }

  std::optional<double>
  DeckScanner::count_numbers()
  {
    const auto            start = std::pair(place, line);
    std::optional<double> count = 0;
    try
      {
        while (const std::optional<Token> token = item())
          {
            if (!token->value.empty() && !parse_number(token->value))
              {
                count.reset();
                break;
              }
            *count += token->count;
          }
      }
    catch (const ExcInput &)
      {
        count.reset();
      }
    std::tie(place, line) = start;
    return count;
  }

  void
  DeckScanner::skip_title()
  {
    const unsigned int next_line = line + 1;
    skip_line();
    skip_blanks();
    const std::size_t start = place;
    skip_line();
    const std::string_view title = std::string_view(text).substr(start, place - start);
    if (line > next_line && is_keyword(trimmed(title.substr(0, title.find("--")))))
      place = start;
  }
} // namespace MFD::internal
