#include "text.h"

#include <mfdeal/base/exceptions.h>

#include <boost/locale/encoding_utf.hpp>

#include <zlib.h>

#include <algorithm>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace MFD::internal
{
  namespace
  {
    std::string
    from_utf16(const std::string &bytes, const bool is_big_endian)
    {
      std::u16string units(bytes.size() / 2, 0);
      for (std::size_t i = 0; i < units.size(); ++i)
        units[i] = char16_t(256 * std::uint8_t(bytes[2 * i + (is_big_endian ? 0 : 1)]) +
                            std::uint8_t(bytes[2 * i + (is_big_endian ? 1 : 0)]));
      return boost::locale::conv::utf_to_utf<char>(units);
    }
  } // namespace

  std::string
  read_bytes(const std::string &path, const std::size_t limit)
  {
    std::error_code ignored;
    AssertThrow(!std::filesystem::is_directory(path, ignored),
                ExcInput(path, ": this is a folder, not a file."));
    const std::unique_ptr<gzFile_s, int (*)(gzFile)> file(gzopen(path.c_str(), "rb"), gzclose);
    const int                                        reason = errno;
    AssertThrow(file, ExcInput(path, ": cannot open the file: ", std::strerror(reason), "."));

    constexpr std::size_t largest_file = std::size_t(8) << 30U;
    std::string           bytes;
    std::vector<char>     buffer(1U << 16U);
    while (bytes.size() < limit)
      {
        const int n      = gzread(file.get(), buffer.data(), buffer.size());
        int       status = Z_OK;
        gzerror(file.get(), &status);
        AssertThrow(
          status == Z_OK,
          ExcInput(path, ": the file is truncated or damaged after ", bytes.size(), " bytes."));
        if (n == 0)
          break;
        bytes.append(buffer.data(), n);
        AssertThrow(bytes.size() <= largest_file,
                    ExcInput(path, ": the file holds more than the limit of 8 GiB."));
      }
    return bytes;
  }

  static std::string
  decode(std::string text, const std::string &path)
  {
    const auto starts_with = [&](const std::string_view mark) {
      return std::string_view(text).substr(0, mark.size()) == mark;
    };
    if (starts_with("\xfe\xff") || (text.size() > 1 && text[0] == 0))
      text = from_utf16(text, true);
    else if (starts_with("\xff\xfe") || (text.size() > 1 && text[1] == 0))
      text = from_utf16(text, false);
    while (starts_with("\xef\xbb\xbf"))
      text.erase(0, 3);
    while (!text.empty() && text.back() == '\x1a')
      text.pop_back(); // the end mark of DOS
    AssertThrow(text.find('\0') == std::string::npos,
                ExcInput(path, ": this is not text in UTF-8, UTF-16 or a one-byte encoding."));

    if (text.find('\r') == std::string::npos && text.find('\xc2') == std::string::npos)
      return text;
    std::size_t size = 0;
    for (std::size_t i = 0; i < text.size(); ++i)
      if (text[i] == '\xc2' && text[i + 1] == '\xa0') // no-break space
        {
          text[size++] = ' ';
          ++i;
        }
      else if (text[i] != '\r')
        text[size++] = text[i];
      else if (text[i + 1] != '\n')
        text[size++] = '\n';
    text.resize(size);
    return text;
  }

  std::string
  read_text(const std::string &path, const std::size_t limit)
  {
    return decode(read_bytes(path, limit), path);
  }

  std::string
  without_hash_comments(std::string text)
  {
    bool is_comment = false;
    for (char &letter : text)
      {
        is_comment = letter == '#' || (is_comment && letter != '\n');
        letter     = is_comment ? ' ' : letter;
      }
    return text;
  }

  std::string
  read_content(const std::string &path, const std::size_t limit)
  {
    std::string       bytes    = read_bytes(path, limit);
    const std::string start    = bytes.substr(0, 2);
    const bool        has_mark = start == "\xfe\xff" || start == "\xff\xfe" || start == "\xef\xbb";
    const bool        has_only_returns =
      bytes.find('\n') == std::string::npos && bytes.find('\0') == std::string::npos;
    return has_mark || has_only_returns ? decode(std::move(bytes), path) : bytes;
  }

  std::optional<double>
  parse_number(std::string_view text)
  {
    if (text.size() > 1 && text[0] == '+' && text[1] != '-')
      text.remove_prefix(1);
    double value            = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
    if (error != std::errc())
      return {};
    if (end == text.data() + text.size())
      return value;
    if (*end != 'D' && *end != 'd')
      return {};
    std::string standard(text);
    standard[end - text.data()] = 'e';
    return parse_number(standard);
  }

  std::string_view
  trimmed(const std::string_view text)
  {
    const std::size_t first = text.find_first_not_of(" \t\r\n");
    return first == std::string_view::npos ?
             std::string_view() :
             text.substr(first, text.find_last_not_of(" \t\r\n") - first + 1);
  }

  std::string
  excerpt(const std::string_view text)
  {
    constexpr std::size_t longest = 60;
    std::string           start(text.substr(0, longest));
    std::replace_if(
      start.begin(), start.end(), [](const char c) { return c < ' ' || c > '~'; }, '?');
    return "'" + start + (text.size() > longest ? "...'" : "'");
  }

  std::size_t
  edit_distance(const std::string &a, const std::string &b)
  {
    std::vector<std::size_t> row(b.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : a)
      for (std::size_t j = 1, diagonal = row[0]++; j < row.size(); ++j)
        diagonal = std::exchange(
          row[j], std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter == b[j - 1] ? 0 : 1)}));
    return row.back();
  }
} // namespace MFD::internal
