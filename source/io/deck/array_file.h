#pragma once

#include <string>
#include <vector>

namespace MFD::internal
{
  /// Reads the named arrays of an EGRID or INIT file one by one, in binary or formatted.
  class ArrayFile
  {
  public:
    /// Whether a file that begins with @p start is one.
    static bool
    recognizes(const std::string &start);

    explicit ArrayFile(const std::string &path);

    /// Reads the next array. False at the end.
    bool
    next();

    /// Throws, with the place and the array's name, unless the @p condition holds.
    void
    check(bool condition, const std::string &otherwise) const;

    std::string              name;
    std::vector<double>      numbers;
    std::vector<std::string> texts;

  private:
    void
    read_binary();
    std::string_view
    block();

    void
    read_formatted();

    /// The next word, without its quotes.
    std::string_view
    word();

    std::string path, bytes;
    std::size_t place = 0;
    bool        is_formatted;
  };
} // namespace MFD::internal
