#include "array_file.h"

#include <mfdeal/base/exceptions.h>

#include <boost/endian/conversion.hpp>

#include <regex>

#include "io/text.h"

// An array has a header with its name, count and type. In binary, blocks of big-endian items
// follow, and the header and each block stand between two copies of their length in bytes.
namespace MFD::internal
{
  namespace
  {
    constexpr const char *blanks = " \t\r\n";

    template <typename T>
    T
    load(const char *start)
    {
      return boost::endian::endian_load<T, sizeof(T), boost::endian::order::big>(
        reinterpret_cast<const unsigned char *>(start));
    }

    bool
    has_formatted_header(const std::string &start)
    {
      return std::regex_search(start.substr(0, 80),
                               std::regex(R"(^\s*'[^']{8}'\s+\d+\s+'[A-Z0-9]{4}')"));
    }
  } // namespace

  bool
  ArrayFile::recognizes(const std::string &start)
  {
    return (start.size() >= 24 && start.compare(0, 4, "\0\0\0\x10", 4) == 0 &&
            start.compare(20, 4, start, 0, 4) == 0) ||
           has_formatted_header(start);
  }

  ArrayFile::ArrayFile(const std::string &path)
    : path(path)
    , bytes(read_bytes(path))
    , is_formatted(has_formatted_header(bytes))
  {
  }

  bool
  ArrayFile::next()
  {
    if ((is_formatted ? bytes.find_first_not_of(blanks, place) : place) >= bytes.size())
      return false;
    numbers.clear();
    texts.clear();
    if (is_formatted)
      read_formatted();
    else
      read_binary();
    return true;
  }

  void
  ArrayFile::check(const bool condition, const std::string &otherwise) const
  {
    AssertThrow(
      condition,
      ExcInput(
        path, ", byte ", place, ": ", name.empty() ? "" : excerpt(name) + ": ", otherwise, "."));
  }

  void
  ArrayFile::read_binary()
  {
    const std::string_view header = block();
    check(header.size() == 16, "there is no header of a keyword");
    name                         = trimmed(header.substr(0, 8));
    const std::size_t      count = load<std::uint32_t>(&header[8]);
    const std::string_view type  = header.substr(12);
    const std::size_t      width =
      type == "DOUB" || type == "CHAR" ? 8 :
           type[0] == 'C' ? std::size_t(std::abs(parse_number(type.substr(1)).value_or(0))) :
                            4;
    check(width > 0 && count <= (bytes.size() - place) / width, "the file ends within the data");
    for (std::size_t n_read = 0; n_read < count;)
      {
        const std::string_view items = block();
        check(!items.empty() && items.size() % width == 0 && n_read + items.size() / width <= count,
              "a block does not fit the count");
        for (std::size_t i = 0; i < items.size(); i += width, ++n_read)
          if (type[0] == 'C')
            texts.emplace_back(trimmed(items.substr(i, width)));
          else
            numbers.push_back(type == "DOUB" ? load<double>(&items[i]) :
                              type == "REAL" ? load<float>(&items[i]) :
                                               double(load<std::int32_t>(&items[i])));
      }
  }

  std::string_view
  ArrayFile::block()
  {
    check(bytes.size() - place >= 8, "the file ends early");
    const std::size_t length = load<std::uint32_t>(&bytes[place]);
    check(length <= bytes.size() - place - 8 &&
            load<std::uint32_t>(&bytes[place + 4 + length]) == length,
          "the file is truncated or damaged");
    place += length + 8;
    return std::string_view(bytes).substr(place - length - 4, length);
  }

  void
  ArrayFile::read_formatted()
  {
    name               = word();
    const double count = parse_number(word()).value_or(-1);
    check(count >= 0 && count <= double(bytes.size()), "there is no header of a keyword");
    const std::string type(word());
    while (double(numbers.size() + texts.size()) < count)
      if (const std::string_view item = word(); type[0] == 'C')
        texts.emplace_back(item);
      else if (type == "LOGI")
        numbers.push_back(item == "T" ? 1 : 0);
      else if (const std::optional<double> number = parse_number(item))
        numbers.push_back(*number);
      else
        check(false, "expected a number, but found " + excerpt(item));
  }

  std::string_view
  ArrayFile::word()
  {
    std::size_t start = bytes.find_first_not_of(blanks, place);
    check(start != std::string::npos, "the file ends early");
    const bool is_quoted = bytes[start] == '\'';
    start += is_quoted;
    const std::size_t end =
      std::min(bytes.find_first_of(is_quoted ? "'" : blanks, start), bytes.size());
    place = end + is_quoted;
    return trimmed(std::string_view(bytes).substr(start, end - start));
  }
} // namespace MFD::internal
