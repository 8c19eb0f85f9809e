#pragma once

#include <boost/algorithm/string/case_conv.hpp>

#include <optional>
#include <regex>

namespace MFD::internal
{
  /// The name of a column or component in lower case, with letters and digits only.
  inline std::string
  normalized(const std::string &name)
  {
    return std::regex_replace(
      boost::to_lower_copy(name.substr(0, 200)), std::regex("[^a-z0-9]"), "");
  }

  /// "xx", "xy" and so on for @p axes such as "x", "xy" or "12".
  inline std::string
  as_two_letters(std::string axes)
  {
    for (char &axis : axes)
      axis = axis <= '3' ? char(axis - '1' + 'x') : axis;
    return axes.size() == 1 ? axes + axes : axes;
  }

  /// The component that the @p name of a table's column stands for: "xx", "xy" and so on, or "" if
  /// it is all of K.
  inline std::optional<std::string>
  component_of(const std::string &name)
  {
    const std::string word = normalized(name);
    std::smatch       match;
    if (!std::regex_match(
          word,
          match,
          std::regex(
            "(k|ksat|d|kappa|perm|permeability|diffusion|diffusivity|(?:hydraulic|thermal)?"
            "conductivity)?([xyz]{1,2}|[123]{1,2})?(md|m2|darcy)?")) ||
        (match.length(1) == 0 && (match.length(2) < 2 || match.length(3) > 0)))
      return {};
    return as_two_letters(match.str(2));
  }

  /// The component of a tensor that a @p name such as "XY", "K_z" or "S23" ends in, or empty.
  inline std::string
  trailing_axes(const std::string &name)
  {
    const std::string word = normalized(name);
    std::smatch       match;
    return std::regex_search(word, match, std::regex("([xyz]{1,2}|[123]{2})$")) ?
             as_two_letters(match.str(1)) :
             "";
  }
} // namespace MFD::internal
