// The benchmark's runs of multiscale agglomerates on SPE10, whose table of K the user brings.
#pragma once

#include <mfdeal/io/table.h>

#include "runs.h"

/// Times the fine cells and agglomerates of 100 of them, on the top five layers or on all 85, with
/// five wells: one steady solve, and equal time steps.
inline void
compare_multiscale(const std::string &table, const unsigned int n_layers, const int repeats)
{
  const unsigned int n_cells = 60 * 220 * n_layers;
  const auto         tensors = MFD::read_diffusion_table<3>(table).tensors;
  const std::string  path = temporary_file(".txt"), depth = std::to_string(2 * n_layers);
  {
    std::ofstream file(path);
    for (unsigned int c = 0; c < n_cells; ++c)
      file << tensors.at(c)[0][0] << ' ' << tensors[c][1][1] << ' ' << tensors[c][2][2] << '\n';
  }
  std::string model = "--generate box:60,220," + std::to_string(n_layers) + ":1200,2200," + depth +
                      " --threads 1 --diffusion-file '" + path + "'";
  for (const std::string well : {"I=610,1105", "A=10,5", "B=1190,5", "C=10,2195", "D=1190,2195"})
    model.append(" --well ")
      .append(well)
      .append(",0,")
      .append(well, 2)
      .append(",")
      .append(depth)
      .append(well[0] == 'I' ? ",0.3,u=1" : ",0.3,u=0");

  Figures                steady;
  std::array<Figures, 2> stepped;
  for (int repeat = 0; repeat < repeats; ++repeat)
    for (const unsigned int i : {0, 1})
      {
        const std::string run =
          i == 0 ? model : model + " --agglomerate metis:" + std::to_string(n_cells / 100);
        if (i == 0)
          measure("", run, steady);
        measure("", run + " --time 6e4,6", stepped[i]);
      }
  std::filesystem::remove(path);
  const auto median = [&](const char *figure, const unsigned int i) {
    return median_of(stepped[i][figure]);
  };
  const double fine_step = median("further_solve", 0), step = median("further_solve", 1),
               set_up = median("setup", 1) + median("assembly", 1) + median("preconditioner", 1),
               extra  = median("total", 1) - median("total", 0);
  std::printf("%u layers: %.3f of the unknowns; a step takes %.3f s, or %.2f of the fine one; the "
              "set-up %.1f s, or %.1f fine solves; %.0f MB, or %.2f of the fine run's; ",
              n_layers,
              median("unknowns", 1) / median("unknowns", 0),
              step,
              step / fine_step,
              set_up,
              set_up / median_of(steady["total"]),
              median("memory", 1),
              median("memory", 1) / median("memory", 0));
  if (step < fine_step)
    std::printf("it pays after %.0f steps\n",
                std::max(std::ceil(6 + extra / (fine_step - step)), 1.));
  else
    std::printf("it does not pay\n");
}
