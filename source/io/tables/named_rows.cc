#include "named_rows.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/lists.h>

#include <boost/algorithm/string.hpp>

#include "fields.h"
#include "io/text.h"

namespace MFD::internal
{
  namespace
  {
    struct TableHeader
    {
      /// In lower case, with "name" for the column of names.
      std::vector<std::string> names;
      char                     delimiter = 0;
      Index                    n_known   = 0;
    };

    /// The @p line as a header, split where that gives most of the known @p columns. It has no
    /// known one if it lacks the names.
    TableHeader
    as_header(const TableLine &line, const std::vector<std::string> &columns)
    {
      const std::string text = boost::to_lower_copy(header_text(line));
      TableHeader       best;
      Fields            fields;
      for (const char delimiter : {';', '|', '\t', ',', ' '})
        {
          split_fields(text, delimiter, fields);
          TableHeader header{{fields.begin(), fields.end()}, delimiter};
          for (std::string &name : header.names)
            std::replace_if(name.begin(), name.end(), boost::is_any_of(" -"), '_');
          for (const char *other : {"well", "well_name"})
            if (!contains(header.names, "name"))
              std::replace(
                header.names.begin(), header.names.end(), std::string(other), std::string("name"));
          for (const std::string &name : header.names)
            header.n_known += contains(columns, name) && contains(header.names, "name");
          if (header.n_known > best.n_known)
            best = std::move(header);
        }
      return best;
    }

    /// Returns the names of the columns that are not known. A slip of one letter is refused, since
    /// the column would be lost.
    std::vector<std::string>
    unknown_columns(const TableHeader &header, const std::vector<std::string> &columns)
    {
      std::vector<std::string> unknown;
      for (const std::string &name : header.names)
        if (name == "name" || contains(columns, name))
          {
            AssertThrow(std::count(header.names.begin(), header.names.end(), name) == 1,
                        ExcInput("the column ", excerpt(name), " is repeated."));
          }
        else if (!name.empty())
          {
            for (const std::string &known : columns)
              AssertThrow(
                known.size() < 4 || edit_distance(name, known) > 1 || contains(header.names, known),
                ExcInput("the column ", excerpt(name), " is unknown. Did you mean '", known, "'?"));
            unknown.push_back(excerpt(name));
          }
      return unknown;
    }

    NamedRows::Row
    read_row(const TableLine                &line,
             const TableHeader              &header,
             const std::vector<std::string> &columns,
             DecimalMarks                   &marks)
    {
      NamedRows::Row row{concatenate("line ", line.number, ": "), {}, {}};
      Fields         fields;
      split_fields(line.text, header.delimiter, fields);
      const std::string &last = header.names.back();
      const bool         ends_in_text =
        header.delimiter == ' ' && last != "name" && !contains(columns, last);
      AssertThrow(fields.size() <= header.names.size() || ends_in_text,
                  ExcInput(row.place,
                           "there are ",
                           fields.size(),
                           " fields for ",
                           header.names.size(),
                           " columns."));
      for (Index i = 0; i < std::min(fields.size(), header.names.size()); ++i)
        if (const std::string &column = header.names[i]; column == "name")
          row.name = fields[i];
        else if (contains(columns, column) && !fields[i].empty() && fields[i] != "-" &&
                 fields[i] != "NA")
          {
            const double value = row.numbers[column] = parse_field(fields[i]).value_or(NAN);
            AssertThrow(
              std::isfinite(value),
              ExcInput(row.place, "the ", column, " ", excerpt(fields[i]), " is no number."));
            marks.add(fields[i], line.number);
          }
      AssertThrow(!row.name.empty(), ExcInput(row.place, "there is no name."));
      return row;
    }

    bool
    has_number(const TableLine &line, const char delimiter)
    {
      Fields fields;
      split_fields(line.text, delimiter, fields);
      return std::any_of(fields.begin(), fields.end(), [](const std::string_view field) {
        return parse_field(field).has_value();
      });
    }
  } // namespace

  NamedRows::NamedRows(const std::string &path, const std::vector<std::string> &columns)
  {
    const std::string text = read_text(path);
    try
      {
        // The header is the line with the most known columns before the first row.
        const std::vector<TableLine> lines = filled_lines(text);
        TableHeader                  header;
        bool                         is_quoted = false;
        auto                         line      = lines.begin();
        for (; line != lines.end() &&
               (header.n_known == 0 || is_comment(*line) || !has_number(*line, header.delimiter));
             ++line)
          if (TableHeader next = as_header(*line, columns);
              next.n_known > 0 && next.n_known >= header.n_known)
            std::tie(header, is_quoted) = std::pair(std::move(next), trimmed(line->text)[0] == '"');
        AssertThrow(
          header.n_known > 0,
          ExcInput("no header has the column 'name' or 'well', and some of ", join(columns), "."));
        AssertThrow(line != lines.end(),
                    ExcInput("the table has no row of numbers under its header."));

        // R writes a first column of row names, and no name for it.
        if (Fields fields;
            is_quoted &&
            split_fields(line->text, header.delimiter, fields) == header.names.size() + 1 &&
            fields[0] == "1")
          header.names.emplace(header.names.begin());
        if (const auto unknown = unknown_columns(header, columns); !unknown.empty())
          notes.push_back(concatenate(path,
                                      ": Passed over the columns ",
                                      join(unknown),
                                      ". Known: name, ",
                                      join(columns),
                                      "."));
        DecimalMarks marks;
        for (; line != lines.end(); ++line)
          if (!is_comment(*line))
            rows.emplace_back(read_row(*line, header, columns, marks)).place.insert(0, path + ": ");
        marks.check();
      }
    catch (const ExcInput &error)
      {
        throw ExcInput(path, ": ", error.what());
      }
  }
} // namespace MFD::internal
