#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/base/types.h>

#include <cstring>

#include "text.h"

namespace MFD::internal
{
  /// Reads the tokens of a mesh file. Its errors name the line.
  class Scanner
  {
  public:
    /// Errors start with @p label.
    explicit Scanner(std::string text, std::string label = "")
      : text(std::move(text))
      , label(std::move(label))
    {
    }

    [[noreturn]] void
    fail(const std::string &cause) const
    {
      throw ExcInput(label,
                     "line ",
                     1 + std::count(text.begin(), text.begin() + std::ptrdiff_t(place), '\n'),
                     ": ",
                     cause);
    }

    /// The next character that is no space or C++ comment, or 0 at the end.
    char
    peek()
    {
      for (;;)
        {
          place = std::min(text.find_first_not_of(" \t\r\n", place), text.size());
          if (text[place] != '/' || (text[place + 1] != '/' && text[place + 1] != '*'))
            return text[place];
          const std::string_view close = text[place + 1] == '/' ? "\n" : "*/";
          place = std::min(text.find(close, place + 2), text.size() - close.size()) + close.size();
        }
    }

    /// The next bracket, semicolon, quoted string or word.
    std::string_view
    token()
    {
      const char first = peek();
      if (place == text.size())
        fail("the file ends too early.");
      const std::size_t end =
        first == '"' ?
          std::min(text.find('"', place + 1), text.size() - 1) + 1 :
          std::max(place + 1, std::min(text.find_first_of(" \t\r\n(){};", place), text.size()));
      const std::size_t start = std::exchange(place, end);
      return std::string_view(text).substr(start, end - start);
    }

    void
    expect(const std::string_view wanted)
    {
      if (const auto found = token(); found != wanted)
        fail(concatenate("expected '", wanted, "', found ", excerpt(found), "."));
    }

    double
    number()
    {
      const auto found = token();
      const auto value = parse_number(found);
      if (!value || !std::isfinite(*value))
        fail("expected a finite number, found " + excerpt(found) + ".");
      return *value;
    }

    /// @p value as a whole number from @p first up to, but without, @p end.
    Index
    check_index(const double      value,
                const std::size_t first,
                const std::size_t end,
                const char       *what) const
    {
      if (!(value >= double(first) && value < double(end)) || value != std::floor(value))
        fail(concatenate("the ",
                         what,
                         " ",
                         value,
                         " is not in the range from ",
                         first,
                         " to ",
                         double(end) - 1,
                         "."));
      return Index(value);
    }

    Index
    index(const std::size_t first, const std::size_t end, const char *what)
    {
      return check_index(number(), first, end, what);
    }

    /// The length of a list, which cannot exceed the bytes that are left, unless it is at most @p
    /// safe.
    Index
    count(const std::size_t safe = 0)
    {
      const double n = number();
      if (n > double(std::max(text.size() - place, safe)))
        fail(
          concatenate("a list claims ", n, " entries, more than the rest of the file can hold."));
      return check_index(n, 0, invalid_index, "count");
    }

    /// A binary value at the very next byte.
    template <typename T>
    T
    raw()
    {
      if (text.size() - place < sizeof(T))
        fail("the binary data end too early.");
      T value;
      std::memcpy(&value, &text[std::exchange(place, place + sizeof(T))], sizeof(T));
      return value;
    }

    /// The rest of the line, which it then leaves.
    std::string_view
    line()
    {
      const std::size_t end   = std::min(text.find('\n', place), text.size()),
                        start = std::exchange(place, std::min(end + 1, text.size()));
      return trimmed(std::string_view(text).substr(start, end - start));
    }

    /// The next character that is no blank, without moving.
    char
    next_letter() const
    {
      return text[std::min(text.find_first_not_of(" \t", place), text.size())];
    }

    bool
    is_at_end() const
    {
      return place == text.size();
    }

    /// Whether a closing parenthesis that ends a word lies this many @p bytes ahead.
    bool
    closes_after(const std::size_t bytes) const
    {
      return bytes < text.size() - place && text[place + bytes] == ')' &&
             (place + bytes + 1 == text.size() ||
              std::isspace(static_cast<unsigned char>(text[place + bytes + 1])) != 0);
    }

    /// Skips to the end of the next token that starts with @p heading. False if there is none.
    bool
    seek(const std::string_view heading)
    {
      const std::size_t found = text.find(heading, place);
      if (found == std::string::npos)
        return false;
      place = std::min(text.find_first_of(" \t\r\n", found + heading.size()), text.size());
      return true;
    }

  private:
    std::string text, label;
    std::size_t place = 0;
  };
} // namespace MFD::internal
