// Runs of the command. Each is a process, so that its peak memory is its own.
#pragma once

#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

#include "timing.h"

struct Run
{
  std::string  method;
  unsigned int n;
  bool         is_distorted;
  unsigned int threads = 1, ranks = 1;

  /// If set, the box is this many times as wide as thick, under a unit drop along x.
  unsigned int aspect = 0;

  unsigned int degree = 1;

  std::string
  name() const
  {
    return method + ' ' + std::to_string(n) + (is_distorted ? "^3 distorted" : "^3") +
           (threads > 1 ? ", 2 threads" : "") +
           (ranks > 1 ? ", " + std::to_string(ranks) + " ranks" : "") +
           (aspect > 0 ? ", aspect " + std::to_string(aspect) : "") +
           (degree > 1 ? ", degree " + std::to_string(degree) : "");
  }
};

using Figures = std::map<std::string, std::vector<double>>;

inline std::string
temporary_file(const std::string &ending)
{
  return std::filesystem::temp_directory_path() /
         ("mfdeal-benchmark-" + std::to_string(getpid()) + ending);
}

/// Those that choose a @p method, which may also be "cellwise".
inline std::string
method_options(const std::string &method)
{
  return method == "cellwise" ? " --stabilization cellwise" : " --method " + method;
}

inline std::string
launcher_of(const unsigned int ranks)
{
  return "OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 mpirun --oversubscribe -np " +
         std::to_string(ranks) + ' ';
}

/// The report of the command with these @p arguments.
inline nlohmann::json
report_of(const std::string &launcher, const std::string &arguments)
{
  const std::string report = temporary_file(".json"), command = launcher + "'" MFDEAL_COMMAND "' " +
                                                                arguments + " --report '" + report +
                                                                "' >/dev/null";
  if (std::system(command.c_str()) != 0)
    throw std::runtime_error("Failed: " + command);
  nlohmann::json result = nlohmann::json::parse(std::ifstream(report));
  std::filesystem::remove(report);
  return result;
}

/// Adds the @p figures of one solve with these @p options.
inline void
measure(const std::string &launcher, const std::string &options, Figures &figures)
{
  const nlohmann::json result = report_of(launcher, "solve --tolerance 1e-8 " + options);
  for (const auto &[phase, seconds] : result["seconds"].items())
    figures[phase].push_back(seconds);
  for (const char *count : {"iterations", "unknowns", "matrix_entries"})
    figures[count].push_back(result[count]);
  if (result.contains("errors"))
    figures["error"].push_back(result["errors"]["l2"]);
  if (result.contains("errors") && result["errors"].contains("element_l2"))
    figures["element error"].push_back(result["errors"]["element_l2"]);
  if (result["boundary_flux"].contains("1"))
    figures["flow"].push_back(result["boundary_flux"]["1"]);
  figures["memory"].push_back(result["peak_memory_mb"]);
}

/// The same for a @p run on a box. On one rank, the settings of the @p environment come before the
/// command.
inline void
measure(const Run &run, Figures &figures, const std::string &environment = "")
{
  const std::string n = std::to_string(run.n), width = std::to_string(run.aspect);
  measure(run.ranks > 1 ? launcher_of(run.ranks) : environment,
          "--generate box:" + n + ',' + n + ',' + n +
            (run.aspect > 0 ? ':' + width + ',' + width + ",1 --dirichlet 0=1 --dirichlet 1=0" :
                              " --case sines") +
            (run.is_distorted ? " --distort 0.2" : "") + method_options(run.method) + " --degree " +
            std::to_string(run.degree) + " --threads " + std::to_string(run.threads),
          figures);
}
