#pragma once

#include <mfdeal/io/coarse_deck.h>

#include "report.h"

// What upscale writes. All functions are collective.
namespace MFD::CLI
{
  /// Whether --output names a deck.
  bool
  wants_deck(const Options &options);

  /// The files that --output stands for.
  std::vector<std::string>
  upscale_file_names(const Options &options);

  /// The corner-point model that --blocks or a deck as --output starts from, on all ranks. The
  /// cells of the @p source must not have been taken.
  GridModel
  grid_model(const MeshSource &source, const Options &options);

  /// Upscales the domain's agglomerates, and reports and writes their tensors.
  template <int dim>
  void
  output_agglomerates(const Options            &options,
                      const Domain<dim>        &domain,
                      const UpscalingTask<dim> &task,
                      const GridModel          &model,
                      Json                     &report,
                      OutputFiles              &files);

  /// Upscales the blocks of a @p model with the domain's cells, and writes the coarse deck.
  void
  output_blocks(const Options          &options,
                const Domain<3>        &domain,
                const UpscalingTask<3> &task,
                const GridModel        &model,
                Json                   &report,
                OutputFiles            &files);
} // namespace MFD::CLI
