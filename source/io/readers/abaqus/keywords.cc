#include "keywords.h"

#include <boost/algorithm/string.hpp>

#include <filesystem>

#include "io/scanner.h"

namespace MFD::internal
{
  namespace
  {
    std::string
    unquoted(const std::string &text)
    {
      return boost::trim_copy_if(text, boost::is_any_of(" \t\""));
    }

    AbaqusKeyword
    parse_keyword_line(const std::string &line, std::string place)
    {
      const auto squeezed = [](const std::string &text) {
        return boost::to_lower_copy(boost::erase_all_copy(text, " "));
      };
      const std::vector<std::string> fields = abaqus_fields(line);
      AbaqusKeyword keyword{squeezed(fields[0].substr(1)), {}, {}, std::move(place)};
      for (auto field = fields.begin() + 1; field != fields.end(); ++field)
        {
          const std::size_t equals = field->find('=');
          keyword.parameters[squeezed(field->substr(0, equals))] =
            equals == std::string::npos ? "yes" : unquoted(field->substr(equals + 1));
        }
      return keyword;
    }

    /// @p open has the files that include this one.
    void
    append_keywords(const std::filesystem::path       &path,
                    std::vector<std::filesystem::path> open,
                    std::vector<AbaqusKeyword>        &keywords)
    {
      std::error_code ignored;
      for (const auto &outer : open)
        AssertThrow(!std::filesystem::equivalent(outer, path, ignored),
                    ExcInput(path.string(), " includes itself."));
      open.push_back(path);
      Scanner file(read_text(path));
      for (std::size_t number = 1; !file.is_at_end(); ++number)
        if (std::string line(file.line()); line.empty() || boost::starts_with(line, "**"))
          continue;
        else if (line[0] != '*')
          {
            if (!keywords.empty())
              keywords.back().lines.push_back(std::move(line));
          }
        else
          {
            const std::string place =
              concatenate(open.size() > 1 ? path.filename().string() + ", " : "", "line ", number);
            for (; line.back() == ',' &&
                   std::isalpha(static_cast<unsigned char>(file.next_letter())) != 0;
                 ++number)
              line += file.line();
            const AbaqusKeyword keyword = parse_keyword_line(line, place);
            if (keyword.name != "include")
              keywords.push_back(keyword);
            if (!keyword["input"].empty() &&
                (keyword.name == "include" || keyword.name == "node" || keyword.name == "element"))
              append_keywords(open[0].parent_path() / keyword["input"], open, keywords);
          }
    }
  } // namespace

  std::vector<std::string>
  abaqus_fields(const std::string &line)
  {
    std::vector<std::string> fields;
    boost::split(fields, line, [](const char letter) { return letter == ','; });
    std::transform(fields.begin(), fields.end(), fields.begin(), unquoted);
    if (fields.size() > 1 && fields.back().empty())
      fields.pop_back();
    return fields;
  }

  std::vector<AbaqusKeyword>
  read_abaqus_keywords(const std::string &path)
  {
    std::vector<AbaqusKeyword> keywords;
    append_keywords(path, {}, keywords);
    return keywords;
  }
} // namespace MFD::internal
