// The benchmark's runs on reservoir models.
#pragma once

#include "faulted_deck.h"
#include "runs.h"

/// Times a @p method on faulted decks of 100,000 and of a million cells.
inline void
compare_decks(const int repeats, const std::string &method, const bool is_warped)
{
  const std::string                  path = temporary_file(".grdecl");
  std::vector<std::array<double, 3>> medians;
  for (const auto &[nx, nz] : {std::pair(50, 40), {158, 40}})
    {
      write_faulted_deck(path, nx, nz, is_warped);
      Figures figures;
      for (int repeat = 0; repeat < repeats; ++repeat)
        measure("",
                "--mesh '" + path + "' --dirichlet 0=1 --dirichlet 1=0 --threads 1" +
                  method_options(method),
                figures);
      const auto [building, solving, memory] = medians.emplace_back(
        std::array{median_of(figures["mesh"]) + median_of(figures["setup"]),
                   median_of(figures["assembly"]) + median_of(figures["solve"]),
                   median_of(figures["memory"])});
      std::printf("%s, %s deck of %d cells: read and built in %.2f s, solved in %.2f s and %.0f "
                  "iterations, %.0f MB\n",
                  method.c_str(),
                  is_warped ? "warped" : "plane",
                  nx * nx * nz,
                  building,
                  solving,
                  median_of(figures["iterations"]),
                  memory);
    }
  std::filesystem::remove(path);
  std::printf("large deck: building over solving %.2f; over the small one, building %.2f, "
              "solving %.2f, memory %.2f\n",
              medians[1][0] / medians[1][1],
              medians[1][0] / medians[0][0],
              medians[1][1] / medians[0][1],
              medians[1][2] / medians[0][2]);
}

/// Solves from I- to I+ of a @p deck by the nodal, the mixed and the cell-wise method.
inline void
compare_on_field(const std::string &deck, const int repeats)
{
  const std::string model = "--mesh '" + deck + "' --dirichlet 0=1 --dirichlet 1=0 --threads 1";
  std::map<std::string, Figures> results;
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (const char *method : {"nodal", "mixed", "cellwise"})
      measure("", model + method_options(method), results[method]);
  measure(launcher_of(3), model + method_options("cellwise"), results["cellwise on 3 ranks"]);
  std::printf("%s\n", deck.c_str());
  for (auto &[method, figures] : results)
    std::printf("  %-20s %7.3f s, %5.2f times the nodal method's; %3.0f iterations; flow %+.1f%% "
                "from the mixed one\n",
                method.c_str(),
                median_of(figures["total"]),
                median_of(figures["total"]) / median_of(results["nodal"]["total"]),
                figures["iterations"][0],
                100 * (figures["flow"][0] / results["mixed"]["flow"][0] - 1));
}

/// Times 50 steps of a pumping test against one steady solve, in a box whose sides hold u.
inline void
compare_time_steps(const int repeats)
{
  for (const std::string method : {"nodal", "mixed"})
    {
      const std::string model =
        "--generate box:64,64,32:1600,1600,160 --diffusion '1e-10;1e-10;1e-11' --dirichlet 0=1e7 "
        "--dirichlet 1=1e7 "
        "--well P=810,790,0,810,790,160,0.1,rate=-0.01 --threads 1 --method " +
        method;
      Figures steady, stepped;
      for (int repeat = 0; repeat < repeats; ++repeat)
        {
          measure("", model, steady);
          measure("", model + " --time 1e6,50 --storage 1e-10 --initial 1e7", stepped);
        }
      std::printf("%s: steady %.2f s and %.0f iterations; 50 steps take %.1f times the time, "
                  "%.1f times the iterations and %.2f times the memory\n",
                  method.c_str(),
                  median_of(steady["total"]),
                  median_of(steady["iterations"]),
                  median_of(stepped["total"]) / median_of(steady["total"]),
                  median_of(stepped["iterations"]) / median_of(steady["iterations"]),
                  median_of(stepped["memory"]) / median_of(steady["memory"]));
    }
}
