#include "fields.h"

#include <mfdeal/base/exceptions.h>

#include <algorithm>
#include <regex>

#include "io/text.h"

namespace MFD::internal
{
  std::vector<TableLine>
  filled_lines(const std::string_view text)
  {
    std::vector<TableLine> lines;
    for (std::size_t start = 0, number = 1; start < text.size(); ++number)
      {
        const std::string_view line = text.substr(start, text.find('\n', start) - start);
        start += line.size() + 1;
        if (line.find_first_not_of(" \t,;|\"") != std::string_view::npos)
          lines.push_back({line, number});
      }
    return lines;
  }

  bool
  is_comment(const TableLine &line)
  {
    static const std::regex spreadsheet_error("#(N/A|[A-Z/0]+[!?]).*");
    const std::string_view  text = trimmed(line.text).substr(0, 16);
    return std::string_view("#%!").find(text[0]) != std::string_view::npos &&
           !std::regex_match(text.begin(), text.end(), spreadsheet_error);
  }

  std::string
  header_text(const TableLine &line)
  {
    return std::regex_replace(
      std::string(line.text.substr(0, 4096)), std::regex(R"(^\s*[#%!]|\([^)]*\)|\[[^\]]*\])"), " ");
  }

  std::size_t
  split_fields(std::string_view line, const char delimiter, Fields &fields)
  {
    fields.clear();
    bool is_quoted = false;
    for (std::size_t i = 0, start = 0; i <= line.size(); ++i)
      if (i < line.size() && line[i] == '"')
        is_quoted = !is_quoted;
      else if (i == line.size() ||
               (!is_quoted && (line[i] == delimiter || (delimiter == ' ' && line[i] == '\t'))))
        {
          std::string_view field = trimmed(line.substr(start, i - start));
          if (field.size() > 1 && field.front() == field.back() &&
              (field[0] == '"' || field[0] == '\''))
            field = trimmed(field.substr(1, field.size() - 2));
          if (delimiter != ' ' || !field.empty())
            fields.push_back(field);
          start = i + 1;
        }
    const std::size_t n_slots = fields.size();
    while (!fields.empty() && fields.back().empty())
      fields.pop_back();
    return n_slots;
  }

  std::optional<double>
  parse_field(const std::string_view field)
  {
    if (const auto value = parse_number(field))
      return value;
    std::string standard(field);
    std::replace(standard.begin(), standard.end(), ',', '.');
    for (std::size_t minus = 0; (minus = standard.find("\xe2\x88\x92")) != std::string::npos;)
      standard.replace(minus, 3, "-");
    return parse_number(standard);
  }

  void
  DecimalMarks::add(const std::string_view field, const std::size_t line)
  {
    has_points = has_points || field.find('.') != std::string_view::npos;
    if (field.find(',') == std::string_view::npos)
      return;
    if (example.empty())
      example = concatenate("line ", line, ": the comma in ", excerpt(field));
    static const std::regex thousands(R"([-+]?[1-9]\d{0,2},\d{3})");
    is_plainly_decimal =
      is_plainly_decimal || !std::regex_match(field.begin(), field.end(), thousands);
  }

  void
  DecimalMarks::check() const
  {
    AssertThrow(example.empty() || (is_plainly_decimal && !has_points),
                ExcInput(example,
                         " may be a decimal mark or separate thousands. Save the numbers with "
                         "decimal points and without grouping."));
  }
} // namespace MFD::internal
