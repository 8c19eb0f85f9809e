#pragma once

#include <mfdeal/base/types.h>

#include <map>
#include <set>
#include <string>
#include <vector>

namespace MFD::CLI
{
  /// The options of one run: the defaults, overridden by the parameter file, overridden by the
  /// command line.
  class Options
  {
  public:
    /// Parses the @p arguments that follow the @p command.
    Options(const std::string &command, const std::vector<std::string> &arguments);

    /// Whether the option has a value that is not empty or "false".
    bool
    has(const std::string &name) const;

    /// Whether the command line names the option, or the parameter file changes its default.
    bool
    is_given(const std::string &name) const
    {
      return given_names.count(name) > 0;
    }

    /// The value, or empty.
    std::string
    text(const std::string &name) const;

    /// The values of a repeatable option.
    const std::vector<std::string> &
    list(const std::string &name) const
    {
      return values.at(name);
    }

    double
    number(const std::string &name) const;
    unsigned int
    count(const std::string &name) const;

    /// Whether the option's value has the time t in it.
    bool
    uses_time(const std::string &name) const;

    /// These options with the value of t in its place, in those that may change in time.
    Options
    at_time(double time) const;

    /// Replaces the value of an option.
    void
    set(const std::string &name, const std::string &value)
    {
      values.at(name) = {value};
    }

    /// The files that the run reads.
    std::vector<std::string>
    input_paths() const;

    /// The text of --help.
    static std::string
    help();

    /// A parameter file with all defaults and comments.
    static std::string
    default_file();

    /// The table of all options, for the manual.
    static std::string
    markdown();

  private:
    std::string                                     parameter_file;
    std::map<std::string, std::vector<std::string>> values;
    std::set<std::string>                           given_names;
  };

  /// Splits @p text at each @p separator outside parentheses, and trims the parts.
  std::vector<std::string>
  split(const std::string &text, char separator);

  /// @p text as a whole number. @p what names it in the error.
  unsigned int
  parse_count(const std::string &text, const std::string &what);

  /// @p text as finite numbers between commas; @p what names it in the error.
  template <int dim>
  Point<dim>
  parse_point(const std::string &text, const std::string &what);
} // namespace MFD::CLI
