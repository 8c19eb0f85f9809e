#include "options.h"

#include <mfdeal/base/exceptions.h>
#include <mfdeal/io/mesh_file.h>

#include <deal.II/base/parameter_handler.h>
#include <deal.II/base/utilities.h>

#include <boost/algorithm/string.hpp>

#include <iomanip>
#include <regex>

#include "declarations.h"
#include "io/text.h"

namespace MFD::CLI
{
  using namespace internal;

  namespace
  {
    using Values = std::map<std::string, std::vector<std::string>>;

    bool
    is_switch(const Declaration &option)
    {
      return *option.placeholder == 0;
    }

    std::vector<std::string>
    choices(const Declaration &option)
    {
      return split(option.default_value, '|');
    }

    std::string
    default_of(const Declaration &option)
    {
      return *option.default_value == 0 ? "" : choices(option)[0];
    }

    std::string
    full_description(const Declaration &option)
    {
      return concatenate(choices(option).size() > 1 ? "One of " + join(choices(option)) + ". " : "",
                         option.description,
                         option.is_repeatable ? " Repeatable." : "");
    }

    /// The option called @p name. @p place starts the message if there is none.
    const Declaration &
    find_option(const std::string &name, const std::string &place)
    {
      const auto *const nearest = std::min_element(
        declarations.begin(), declarations.end(), [&](const auto &a, const auto &b) {
          return edit_distance(name, a.name) < edit_distance(name, b.name);
        });
      AssertThrow(name == nearest->name,
                  ExcInput(place,
                           " ",
                           excerpt(name),
                           edit_distance(name, nearest->name) <= 3 ?
                             concatenate(". Did you mean '", nearest->name, "'?") :
                             ". See mfdeal --help."));
      return *nearest;
    }

    void
    declare(dealii::ParameterHandler &handler)
    {
      for (const Declaration &option : declarations)
        handler.declare_entry(option.name,
                              default_of(option),
                              dealii::Patterns::Anything(),
                              full_description(option) + (option.is_repeatable ?
                                                            " Separate the values by semicolons." :
                                                            ""));
    }

    Values
    read_parameter_file(const std::string &path)
    {
      dealii::ParameterHandler handler;
      declare(handler);
      if (!path.empty())
        {
          // Keys are checked first, for a message that names the line and suggests the right one.
          std::istringstream lines(read_text(path));
          std::string        text, line;
          const std::regex   assignment(R"(^\s*set\s+([^=#]*?)\s*=)", std::regex::icase);
          for (unsigned int number = 1; std::getline(lines, line); ++number)
            {
              const std::string start = line.substr(0, 200);
              if (std::smatch match; std::regex_search(start, match, assignment))
                {
                  const std::string key = std::regex_replace(
                    boost::to_lower_copy(match.str(1)), std::regex("[ _]+"), "-");
                  line = concatenate(
                    "set ",
                    find_option(key, concatenate(path, ": line ", number, ": unknown key")).name,
                    " =",
                    line.substr(match.length()));
                }
              text += line + '\n';
            }
          std::istringstream input(text);
          try
            {
              handler.parse_input(input, path);
            }
          catch (const dealii::ExceptionBase &error)
            {
              throw ExcInput(path, ": ", summary(error));
            }
        }

      Values values;
      for (const Declaration &option : declarations)
        {
          std::string value = handler.get(option.name);
          if (value.size() > 1 && value.front() == '"' && value.back() == '"')
            value = value.substr(1, value.size() - 2);
          if (value.empty())
            value = default_of(option);
          values[option.name] = option.is_repeatable ? split(value, ';') : std::vector{value};
        }
      return values;
    }

    /// Finds a t that is no part of a word, no array and no name before an equals sign.
    const std::regex &
    time_pattern()
    {
      static const std::regex pattern(R"((^|[^@\w.])t\b(?!\s*=(?!=)))");
      return pattern;
    }

    bool
    is_option(const std::string &argument)
    {
      return boost::starts_with(argument, "--");
    }

    void
    check_value(const Declaration &option, std::string &value)
    {
      const std::vector<std::string> permitted =
        is_switch(option) ? std::vector<std::string>{"true", "false"} : choices(option);
      if (permitted.size() < 2)
        return;
      boost::to_lower(value);
      AssertThrow(
        contains(permitted, value),
        ExcInput("Unknown ", option.name, " ", excerpt(value), ". Known: ", join(permitted), "."));
    }
  } // namespace

  std::vector<std::string>
  split(const std::string &text, const char separator)
  {
    std::vector<std::string> parts;
    int                      depth = 0;
    for (std::size_t i = 0, start = 0; i <= text.size() && start < text.size(); ++i)
      if (i == text.size() || (text[i] == separator && depth <= 0))
        {
          parts.emplace_back(trimmed(std::string_view(text).substr(start, i - start)));
          start = i + 1;
        }
      else if (separator == ',')
        depth += text[i] == '(' ? 1 : text[i] == ')' ? -1 : 0;
    return parts;
  }

  unsigned int
  parse_count(const std::string &text, const std::string &what)
  {
    const double value = parse_number(text).value_or(-1);
    AssertThrow(value >= 0 && value < 2e9 && value == std::floor(value),
                ExcInput(what, " needs a whole number from 0 to 2e9, not ", excerpt(text), "."));
    return static_cast<unsigned int>(value);
  }

  template <int dim>
  Point<dim>
  parse_point(const std::string &text, const std::string &what)
  {
    const std::vector<std::string> parts = split(text, ',');
    Point<dim>                     point;
    for (unsigned int d = 0; d < dim; ++d)
      point[d] = parts.size() == dim ? parse_number(parts[d]).value_or(NAN) : NAN;
    AssertThrow(std::isfinite(point.norm()),
                ExcInput(what, " needs ", dim, " numbers, not ", excerpt(text), "."));
    return point;
  }

  template Point<2>
  parse_point(const std::string &, const std::string &);
  template Point<3>
  parse_point(const std::string &, const std::string &);

  Options::Options(const std::string &command, const std::vector<std::string> &arguments)
  {
    Values      given;
    std::string last_option;
    for (auto argument = arguments.begin(); argument != arguments.end(); ++argument)
      if (is_option(*argument))
        {
          const std::size_t equals = argument->find('=');
          const Declaration option = find_option(argument->substr(2, equals - 2), "Unknown option");
          AssertThrow(contains(std::string(option.commands), command == "check" ? 'k' : command[0]),
                      ExcInput("mfdeal ", command, " has no option --", option.name, "."));
          const bool takes_next = equals == std::string::npos && !is_switch(option);
          AssertThrow(!takes_next || (argument + 1 != arguments.end() && !is_option(argument[1])),
                      ExcInput("--", option.name, " needs a value: ", option.placeholder, "."));
          auto &list = given[last_option = option.name];
          if (!option.is_repeatable)
            list.clear();
          list.push_back(takes_next                  ? *++argument :
                         equals == std::string::npos ? "true" :
                                                       argument->substr(equals + 1));
        }
      else if (command == "check" ||
               ((command == "run" || (command == "compare" && last_option == "mesh")) &&
                !boost::ends_with(*argument, ".prm")))
        given["mesh"].push_back(*argument);
      else
        {
          AssertThrow(parameter_file.empty() && !boost::starts_with(*argument, "-"),
                      ExcInput("Unexpected argument ", excerpt(*argument), ". See mfdeal --help."));
          parameter_file = *argument;
        }

    // The command line also wins over the file's other ways of giving the same thing.
    values = read_parameter_file(parameter_file);
    for (const std::vector<std::string> &rivals : {std::vector<std::string>{"mesh", "generate"},
                                                   {"diffusion", "diffusion-file", "material"}})
      if (std::any_of(rivals.begin(), rivals.end(), [&](const std::string &name) {
            return given.count(name) > 0;
          }))
        for (const std::string &name : rivals)
          values[name].clear();
    for (const Declaration &option : declarations)
      if (given.count(option.name) > 0 || text(option.name) != default_of(option))
        given_names.insert(option.name);
    for (const auto &[name, list] : given)
      values[name] = list;
    if (command == "solve" && has("restart"))
      {
        for (const char *name : {"mesh", "generate", "initial"})
          AssertThrow(given.count(name) == 0,
                      ExcInput("--restart takes the place of --", name, ": leave that out."));
        values["mesh"] = {text("restart")};
        values["generate"].clear();
        values["initial"].clear();
        values["distort"] = {"0"}; // the frame has the moved vertices
      }
    for (const Declaration &option : declarations)
      for (std::string &value : values[option.name])
        check_value(option, value);
  }

  bool
  Options::has(const std::string &name) const
  {
    return !text(name).empty() && text(name) != "false";
  }

  std::string
  Options::text(const std::string &name) const
  {
    return list(name).empty() ? "" : list(name)[0];
  }

  double
  Options::number(const std::string &name) const
  {
    const double value = parse_number(text(name)).value_or(NAN);
    AssertThrow(
      std::isfinite(value) && value >= 0,
      ExcInput("--", name, " needs a number that is not negative, not ", excerpt(text(name)), "."));
    return value;
  }

  unsigned int
  Options::count(const std::string &name) const
  {
    return parse_count(text(name), "--" + name);
  }

  bool
  Options::uses_time(const std::string &name) const
  {
    return std::any_of(list(name).begin(), list(name).end(), [](const std::string &value) {
      return std::regex_search(value, time_pattern());
    });
  }

  Options
  Options::at_time(const double time) const
  {
    Options result = *this;
    for (const char *name : {"source", "dirichlet", "neumann", "robin", "well", "exact"})
      for (std::string &value : result.values[name])
        value = std::regex_replace(
          value, time_pattern(), concatenate("$1(", std::setprecision(17), time, ')'));
    return result;
  }

  std::vector<std::string>
  Options::input_paths() const
  {
    std::vector<std::string> paths = list("mesh");
    paths.insert(paths.end(),
                 {parameter_file, text("diffusion-file"), text("wells"), text("schedule")});
    return paths;
  }

  std::string
  Options::help()
  {
    std::ostringstream out;
    out
      << "Solves s du/dt - div(K grad u) + beta . grad u + c u = g by mimetic finite "
         "differences.\n\n"
         "Usage:\n"
         "  mfdeal solve   [PROBLEM.prm] [options]   one solve\n"
         "  mfdeal transport [PROBLEM.prm] [options] a tracer in that flow, or its time of flight\n"
         "  mfdeal run     DECK [options]            a deck of one liquid, with its wells and "
         "schedule\n"
         "  mfdeal compare [PROBLEM.prm] [options]   every applicable method, on one or more "
         "meshes\n"
         "  mfdeal upscale [PROBLEM.prm] [options]   the effective K of a sample or its blocks\n"
         "  mfdeal check   MESH [options]            what a mesh holds, and what is wrong with it\n"
         "  mfdeal parameters [--markdown]           a commented default parameter file\n"
         "  mfdeal formats                           the mesh formats, and what is read of each\n"
         "  mfdeal --version\n\n"
         "Example:\n"
         "  mfdeal solve --generate box:16,16,16 --distort 0.2 --case sines --output u.vtu\n\n"
         "Options (in a parameter file: set NAME = VALUE):\n";
    for (const Declaration &option : declarations)
      {
        out << "  --" << option.name << ' ' << option.placeholder << '\n';
        const std::string suffix = is_switch(option) || default_of(option).empty() ?
                                     "" :
                                     " Default: " + default_of(option) + ".";
        for (const std::string &line :
             dealii::Utilities::break_text_into_lines(full_description(option) + suffix, 84))
          out << "      " << line << '\n';
      }
    std::vector<std::string> titles;
    for (const MeshFormat &format : mesh_formats())
      titles.push_back(format.title);
    out << '\n'
        << join(dealii::Utilities::break_text_into_lines("Mesh formats: " + join(titles) + ".", 90),
                "\n")
        << '\n';
    out << "\nExit status: 0 success, 2 bad input, 3 no convergence or another failure.\n";
    return out.str();
  }

  std::string
  Options::default_file()
  {
    dealii::ParameterHandler handler;
    declare(handler);
    std::ostringstream out;
    handler.print_parameters(
      out, dealii::ParameterHandler::PRM | dealii::ParameterHandler::KeepDeclarationOrder);
    return out.str();
  }

  std::string
  Options::markdown()
  {
    const std::map<char, const char *> commands = {{'s', "solve"},
                                                   {'t', "transport"},
                                                   {'r', "run"},
                                                   {'c', "compare"},
                                                   {'u', "upscale"},
                                                   {'k', "check"}};
    std::ostringstream                 out;
    out << "# Parameters\n\n"
           "Each option is also an entry of the parameter file, as `set NAME = VALUE`; the command "
           "line wins.\n"
           "There, the values of a repeatable option are separated by semicolons, and paths are "
           "relative to\n"
           "the working folder. `mfdeal parameters` prints a commented file, and `mfdeal "
           "parameters --markdown`\n"
           "this page.\n\n| Option | Default | Commands | Meaning |\n|---|---|---|---|\n";
    for (const Declaration &option : declarations)
      {
        std::vector<std::string> names;
        for (const char letter : std::string(option.commands))
          names.emplace_back(commands.at(letter));
        out << "| `--" << option.name << (is_switch(option) ? "" : " ")
            << boost::replace_all_copy(std::string(option.placeholder), "|", "` or `") << "` | "
            << default_of(option) << " | " << join(names) << " | "
            << boost::replace_all_copy(full_description(option), "@ARRAY", "`@ARRAY`") << " |\n";
      }
    return out.str();
  }
} // namespace MFD::CLI
