#pragma once

#include <map>
#include <string>
#include <vector>

namespace MFD::internal
{
  /// A table in which each row has a name and some numbers, and a header names the columns.
  struct NamedRows
  {
    struct Row
    {
      /// The file and the line, as the start of a message.
      std::string place;
      std::string name;

      /// Those that it fills, by column.
      std::map<std::string, double> numbers;
    };

    /// Reads the file at @p path, whose names stand under "name" or "well", and whose numbers under
    /// some of the @p columns. Letter case, units in brackets, titles and comments do not matter.
    NamedRows(const std::string &path, const std::vector<std::string> &columns);

    std::vector<Row> rows;

    /// Tells of the columns that were passed over.
    std::vector<std::string> notes;
  };
} // namespace MFD::internal
