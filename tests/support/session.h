#pragma once

#include <nlohmann/json.hpp>

#include "io/text.h"
#include "support.h"

namespace Testing
{
  /// Runs the command in a folder of its own.
  struct Session
  {
    int
    run(const std::string &arguments, const std::string &launcher = "") const
    {
      // The command must not take itself for a part of this process's MPI job.
      const std::string line =
        "cd '" + folder.path +
        "' && unset $(env | grep -oE "
        "'^(PMIX_|OMPI_MCA_(orte|ess|pmix)|OMPI_APP|ORTE_)[A-Za-z0-9_]*'); " +
        launcher + " '" MFDEAL_COMMAND "' " + arguments + " >out 2>err";
      const int status = std::system(line.c_str());
      return WEXITSTATUS(status);
    }

    nlohmann::json
    report(const std::string &arguments, const std::string &launcher = "") const
    {
      const int status = run(arguments + " --report r.json", launcher);
      BOOST_REQUIRE_MESSAGE(status == 0, arguments << ": " << text("err"));
      return nlohmann::json::parse(text("r.json"));
    }

    void
    expect_failure(const std::string &arguments, const int status, const std::string &message) const
    {
      BOOST_TEST(run(arguments) == status, arguments);
      const std::string error = text("err");
      BOOST_TEST(error.find(message) != std::string::npos, error);
      BOOST_TEST(std::count(error.begin(), error.end(), '\n') == 1, error);
    }

    std::string
    text(const std::string &name) const
    {
      return internal::read_text(folder / name);
    }
    bool
    holds(const std::string &name, const std::string &part) const
    {
      return text(name).find(part) != std::string::npos;
    }

    Folder folder;
  };

  /// The number at a JSON @p pointer.
  inline double
  number(const nlohmann::json &report, const std::string &pointer)
  {
    return report.at(nlohmann::json::json_pointer(pointer));
  }
} // namespace Testing
