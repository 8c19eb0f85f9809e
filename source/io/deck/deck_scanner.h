#pragma once

#include <optional>
#include <string>
#include <vector>

namespace MFD::internal
{
  /// Reads the keywords and records of one file of a deck. Its errors leave out the place.
  class DeckScanner
  {
  public:
    explicit DeckScanner(std::string text)
      : text(std::move(text))
    {
    }

    /// The next keyword in upper case, or empty at the end. With @p skips_data, it passes over all
    /// that may be the data of the last one; otherwise that is an error.
    std::string
    keyword(bool skips_data);

    /// The items up to the next slash, with repeats written out. A default is empty.
    std::vector<std::string>
    record(bool has_paths = false, std::size_t most_items = 1000);

    /// The same for a record of paths, in which a slash within a word ends nothing.
    std::vector<std::string>
    record_of_paths()
    {
      return record(true);
    }

    /// The same for at most @p limit numbers. A default is NaN.
    std::vector<double>
    numbers(std::size_t limit);

    /// How many numbers follow up to a slash, or nothing if there is something else. It stays in
    /// place.
    std::optional<double>
    count_numbers();

    /// Whether a number, a default or a slash comes next. It stays in place.
    bool
    is_at_numbers();

    /// Passes over all up to one of the keywords in the list @p ends, and over that.
    void
    skip_to(const std::string &ends);

    /// Passes over the rest of this line, and the title: the next line, or after empty ones the
    /// first that is more than a keyword.
    void
    skip_title();

    /// The line that was read last, from 1.
    unsigned int line = 1;

  private:
    struct Token
    {
      double           count = 1;
      std::string_view value;
    };

    /// Moves to the next item. False at the end of the text.
    bool
    skip_blanks();
    void
    skip_line();

    /// Whether the next line goes on with a record of this @p keyword, which has then begun before.
    bool
    continues_record(const std::string &keyword);

    /// In a path without quotes, a slash ends nothing.
    std::string_view
    word(bool may_be_path);

    /// The next item, or nothing at the slash.
    std::optional<Token>
    item(bool may_be_path = false);

    std::string text;
    std::size_t place = 0;
  };
} // namespace MFD::internal
