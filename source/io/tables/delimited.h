#pragma once

#include <string>
#include <vector>

namespace MFD::internal
{
  /// The numbers of a delimited text file.
  struct DelimitedTable
  {
    /// Empty if there is no header. A column of row names has the name "".
    std::vector<std::string> names;
    unsigned int             n_columns = 0;

    /// Row by row. A field that holds no number is NaN, which is an error only if its column is
    /// used.
    std::vector<double> values;

    /// The line of the file that each row stands on.
    std::vector<std::size_t> lines;

    /// Whether only the first field of a row is in quotes, as R writes row names.
    bool has_quoted_first = false;

    /// Whether each row could also be one number with a decimal comma.
    bool may_be_one_column = false;
  };

  /// Finds the delimiter, the decimal mark and the header of @p text. With @p comma_is_decimal,
  /// commas do not delimit.
  DelimitedTable
  parse_delimited(const std::string &text, bool comma_is_decimal);

  /// How many lines of @p text hold a digit and are no comment.
  std::size_t
  count_rows(const std::string &text);

} // namespace MFD::internal
