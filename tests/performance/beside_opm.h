#pragma once

#include <array>
#include <cstdio>
#include <stdexcept>
#include <string>

#include "timing.h"

/// Times whole processes on one thread: OPM's @p program upscale_perm on a @p deck, and mfdeal
/// upscale without and with bounds.
inline void
compare_with_opm(const std::string &program, const std::string &deck, const int repeats)
{
  const std::string ours = "'" MFDEAL_COMMAND "' upscale --threads 1 --mesh '" + deck + "'";
  const std::array<std::string, 3> commands = {
    "OMP_NUM_THREADS=1 '" + program + "' -bc f '" + deck + "'", ours + " --no-bounds", ours};
  std::array<std::vector<double>, 3> times;
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (std::size_t i = 0; i < commands.size(); ++i)
      times[i].push_back(seconds([&] {
        if (std::system((commands[i] + " >/dev/null").c_str()) != 0)
          throw std::runtime_error("Failed: " + commands[i]);
      }));
  const double theirs = median_of(times[0]);
  std::printf("%s: upscale_perm %.2f s; over that, --no-bounds %.2f, with bounds %.2f\n",
              deck.c_str(),
              theirs,
              median_of(times[1]) / theirs,
              median_of(times[2]) / theirs);
}
