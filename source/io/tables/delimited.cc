#include "delimited.h"

#include <mfdeal/base/exceptions.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "fields.h"
#include "io/components.h"
#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    char
    find_delimiter(const std::string_view row, const bool comma_is_decimal)
    {
      for (const char delimiter : {';', '|'})
        if (row.find(delimiter) != std::string_view::npos)
          return delimiter;
      Fields words;
      split_fields(row, ' ', words);
      const auto ends_at_comma = [](const std::string_view word) {
        return word.front() == ',' || word.back() == ',';
      };
      if (words.size() > 1 && std::none_of(words.begin(), words.end(), ends_at_comma) &&
          row.find('"') == std::string_view::npos)
        return row.find('\t') != std::string_view::npos ? '\t' :
               row.find('.') != std::string_view::npos && row.find(',') != std::string_view::npos ?
                                                          ',' :
                                                          ' ';
      return row.find('\t') != std::string_view::npos &&
                 row.find("\t,") == std::string_view::npos &&
                 row.find(",\t") == std::string_view::npos ?
               '\t' :
             !comma_is_decimal && row.find(',') != std::string_view::npos ? ',' :
                                                                            ' ';
    }

    std::size_t
    count_numbers(const Fields &fields)
    {
      return std::count_if(fields.begin(), fields.end(), [](const std::string_view field) {
        return parse_field(field).has_value();
      });
    }

    /// The last line before the data that has a name for each column. Rows have @p n_slots with the
    /// empty ones at their ends. If no line does, one that names all but a first column of row
    /// names will do.
    std::vector<std::string>
    find_header(const std::vector<TableLine> &preamble,
                const char                    delimiter,
                const std::size_t             n_columns,
                const std::size_t             n_slots)
    {
      Fields                   fields;
      std::vector<std::string> after_row_names;
      for (auto line = preamble.rbegin(); line != preamble.rend(); ++line)
        {
          const std::string text = header_text(*line);
          if (split_fields(text, delimiter, fields) >= n_columns &&
              fields.size() + 1 == n_columns && !fields.empty())
            fields.emplace_back();
          if (std::adjacent_find(fields.begin(), fields.end()) != fields.end())
            continue;
          if (fields.size() >= n_columns && fields.size() <= n_slots)
            return {fields.begin(), fields.end()};
          const auto is_name = [](const std::string_view field) {
            return field.size() < 100 && component_of(std::string(field)).has_value();
          };
          if (line == preamble.rbegin() && fields.size() + 1 == n_columns && !fields.empty() &&
              (text.find('"') != std::string::npos ||
               std::any_of(fields.begin(), fields.end(), is_name)))
            {
              after_row_names = {fields.begin(), fields.end()};
              after_row_names.emplace(after_row_names.begin());
            }
        }
      return after_row_names;
    }
  } // namespace

  std::size_t
  count_rows(const std::string &text)
  {
    const std::vector<TableLine> lines = filled_lines(text);
    return std::count_if(lines.begin(), lines.end(), [](const TableLine &line) {
      return line.text.find_first_of("0123456789") != std::string_view::npos && !is_comment(line);
    });
  }

  DelimitedTable
  parse_delimited(const std::string &text, const bool comma_is_decimal)
  {
    const std::vector<TableLine> lines = filled_lines(text);
    std::vector<TableLine>       rows;
    std::remove_copy_if(lines.begin(), lines.end(), std::back_inserter(rows), is_comment);
    AssertThrow(!rows.empty(), ExcInput("the table has no rows."));

    // A row late in the file shows what the data look like.
    const std::string_view sample = rows[rows.size() > 8 ? rows.size() - 3 : rows.size() - 1].text;
    const char             delimiter = find_delimiter(trimmed(sample), comma_is_decimal);
    Fields                 fields;
    const std::size_t      n_slots = split_fields(sample, delimiter, fields),
                      n_numbers    = count_numbers(fields);
    std::size_t n_columns          = fields.size();
    AssertThrow(n_numbers > 0, ExcInput("expected a row of numbers, found ", excerpt(sample), "."));
    const auto first_row = std::find_if(rows.begin(), rows.end(), [&](const TableLine &line) {
      split_fields(line.text, delimiter, fields);
      const std::size_t n = count_numbers(fields);
      return n == fields.size() || (fields.size() == n_columns && 2 * n >= n_numbers);
    });

    DelimitedTable table;
    const auto preamble_end = std::find_if(lines.begin(), lines.end(), [&](const TableLine &line) {
      return line.number == first_row->number;
    });
    table.names     = find_header({lines.begin(), preamble_end}, delimiter, n_columns, n_slots);
    table.n_columns = n_columns = std::max(n_columns, table.names.size());
    table.has_quoted_first =
      n_columns > 1 && trimmed(sample)[0] == '"' &&
      std::count(sample.begin(), sample.end(), '"') == 2 && fields.size() > 1 &&
      sample.substr(0, sample.rfind('"')).find(',') == std::string_view::npos;
    table.may_be_one_column = delimiter == ',' && n_columns == 2 && table.names.empty();
    DecimalMarks marks;
    for (auto row = first_row; row != rows.end(); ++row)
      {
        split_fields(row->text, delimiter, fields);
        table.may_be_one_column =
          table.may_be_one_column && row->text.find_first_of(". \t") == std::string_view::npos;
        if (!table.names.empty() && fields.size() < n_columns)
          fields.resize(n_columns);
        if (fields.size() != n_columns && delimiter == ',' &&
            std::max(fields.size(), n_columns) == 2 && !comma_is_decimal)
          return parse_delimited(text, true);
        AssertThrow(fields.size() == n_columns,
                    ExcInput("line ",
                             row->number,
                             ": ",
                             excerpt(row->text),
                             " has ",
                             fields.size(),
                             " columns, but other rows have ",
                             n_columns,
                             "."));
        for (const std::string_view field : fields)
          {
            const auto value = parse_field(field);
            if (value)
              marks.add(field, row->number);
            table.values.push_back(value.value_or(NAN));
          }
        table.lines.push_back(row->number);
      }
    marks.check();
    return table;
  }
} // namespace MFD::internal
