#pragma once

#include <mfdeal/base/exceptions.h>

#include <map>
#include <vector>

namespace MFD::internal
{
  /// A keyword line of an Abaqus input file, with its data lines.
  struct AbaqusKeyword
  {
    /// The value of a parameter, or empty.
    std::string
    operator[](const std::string &parameter) const
    {
      const auto found = parameters.find(parameter);
      return found == parameters.end() ? "" : found->second;
    }

    /// In lower case and without blanks, as are the names of the parameters.
    std::string                        name;
    std::map<std::string, std::string> parameters;
    std::vector<std::string>           lines;

    /// Where it stands, for messages.
    std::string place;
  };

  /// The keywords of the file at @p path and of those that it includes, without the comments.
  std::vector<AbaqusKeyword>
  read_abaqus_keywords(const std::string &path);

  /// The fields between the commas of @p line, without blanks and quotes. An empty last one is
  /// dropped.
  std::vector<std::string>
  abaqus_fields(const std::string &line);
} // namespace MFD::internal
