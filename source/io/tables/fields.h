#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

// The lines, fields and numbers of delimited text, as all tables have them.
namespace MFD::internal
{
  using Fields = std::vector<std::string_view>;

  /// One line of a table, with its number in the file.
  struct TableLine
  {
    std::string_view text;
    std::size_t      number;
  };

  /// The lines of a @p text that hold more than delimiters.
  std::vector<TableLine>
  filled_lines(std::string_view text);

  bool
  is_comment(const TableLine &line);

  /// A @p line without a comment's mark, and without units in brackets, which may hold the
  /// delimiter.
  std::string
  header_text(const TableLine &line);

  /// Splits at @p delimiter outside quotes. A space stands for any run of blanks. Empty fields at
  /// the end are dropped; the result counts them too.
  std::size_t
  split_fields(std::string_view line, char delimiter, Fields &fields);

  /// The number in a @p field, which may have a decimal comma and a typographic minus.
  std::optional<double>
  parse_field(std::string_view field);

  /// Watches for commas that may separate thousands instead of decimals.
  class DecimalMarks
  {
  public:
    void
    add(std::string_view field, std::size_t line);

    /// Throws if the commas so far are ambiguous.
    void
    check() const;

  private:
    std::string example;
    bool        has_points = false, is_plainly_decimal = false;
  };
} // namespace MFD::internal
