#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace MFD::internal
{
  /// Up to @p limit bytes of a file, unpacked if it is gzipped. Throws if it is missing or damaged.
  std::string
  read_bytes(const std::string &path, std::size_t limit = std::string::npos);

  /// A text file in UTF-8 with \n for line ends, whether it was saved so, in UTF-16 or with a
  /// byte-order mark. With a @p limit, about that many of its bytes.
  std::string
  read_text(const std::string &path, std::size_t limit = std::string::npos);

  /// The bytes of a file that may be binary, but decoded as by read_text() if it is plainly text
  /// that needs it.
  std::string
  read_content(const std::string &path, std::size_t limit = std::string::npos);

  /// @p text without what follows a # in each line.
  std::string
  without_hash_comments(std::string text);

  /// The number that is all of @p text. It may have a plus sign, and Fortran's D for the exponent.
  std::optional<double>
  parse_number(std::string_view text);

  /// @p text without the white space around it.
  std::string_view
  trimmed(std::string_view text);

  /// The start of @p text in quotes, fit for a one-line message.
  std::string
  excerpt(std::string_view text);

  /// Levenshtein's distance: the letters to add, drop or change.
  std::size_t
  edit_distance(const std::string &a, const std::string &b);
} // namespace MFD::internal
