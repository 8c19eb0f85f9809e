#pragma once

#include <cstdio>
#include <filesystem>
#include <stdexcept>
#include <string>

#include "runs.h"

/// The median time of each of the @p commands, which take turns.
inline std::vector<double>
median_seconds(const std::vector<std::string> &commands, const int repeats)
{
  std::vector<std::vector<double>> times(commands.size());
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (std::size_t i = 0; i < commands.size(); ++i)
      times[i].push_back(seconds([&] {
        if (std::system((commands[i] + " >/dev/null").c_str()) != 0)
          throw std::runtime_error("Failed: " + commands[i]);
      }));
  std::vector<double> medians;
  medians.reserve(times.size());
  for (const std::vector<double> &own : times)
    medians.push_back(median_of(own));
  return medians;
}

/// Times whole processes on one thread: OPM's @p program upscale_perm on a @p deck, and mfdeal
/// upscale without and with bounds.
inline void
compare_with_opm(const std::string &program, const std::string &deck, const int repeats)
{
  const std::string ours = "'" MFDEAL_COMMAND "' upscale --threads 1 --mesh '" + deck + "'";
  const std::vector<std::string> commands = {
    "OMP_NUM_THREADS=1 '" + program + "' -bc f '" + deck + "'", ours + " --no-bounds", ours};
  const std::vector<double> times  = median_seconds(commands, repeats);
  const double              theirs = times[0];
  std::printf("%s: upscale_perm %.2f s; over that, --no-bounds %.2f, with bounds %.2f\n",
              deck.c_str(),
              theirs,
              times[1] / theirs,
              times[2] / theirs);
}

/// The same for the @p program OPM Flow and mfdeal run, which both write their summaries.
inline void
compare_with_flow(const std::string &program, const std::string &deck, const int repeats)
{
  const std::string folder = temporary_file(".run");
  std::filesystem::create_directory(folder);
  const std::vector<double> times = median_seconds(
    {"OMP_NUM_THREADS=1 '" + program + "' '" + deck + "' --output-dir='" + folder + "'",
     "'" MFDEAL_COMMAND "' run '" + deck + "' --threads 1 --report '" + folder + "/run.json'"},
    repeats);
  std::filesystem::remove_all(folder);
  std::printf("%s: OPM Flow %.2f s; mfdeal run %.2f s, or %.2f times that\n",
              deck.c_str(),
              times[0],
              times[1],
              times[1] / times[0]);
}
