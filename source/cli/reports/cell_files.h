#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/output_files.h>

#include "cli/options/options.h"

namespace MFD::CLI
{
  /// Whether --output names one of DataOut's formats instead of VTU.
  bool
  uses_data_out(const Options &options);

  /// The files that --output stands for.
  std::vector<std::string>
  cell_file_names(const Options &options);

  /// Adds @p output to the @p files, in the format that --output names. Collective.
  template <int dim>
  void
  write_cell_files(const Options &options, const CellOutput<dim> &output, OutputFiles &files);

  /// Where write_detailed_vtu() shows the polynomials of the last solution; empty if nowhere.
  std::string
  detail_path(const Options &options);
} // namespace MFD::CLI
