#pragma once

#include <mfdeal/io/frame.h>

#include "report.h"

namespace MFD::CLI
{
  /// Prints what is known of a corner-point model and adds it to the @p report, if the @p file is
  /// one. The text of the @p units replaces that of its grid.
  void
  report_reservoir(const MeshFile &file, Json &report, const std::string &units = "");

  /// Adds the names of the domain's sides and materials to the @p output, and if it comes from a
  /// deck, i, j, k and its arrays. Collective.
  template <int dim>
  void
  add_file_data(const Domain<dim> &domain, CellOutput<dim> &output)
  {
    add_names(domain.source.file, domain.boundary_groups(), output);
    if (!domain.source.file.reservoir)
      return;
    for (const auto &entry : domain.source.file.arrays)
      output.add(entry.first, [&, array = domain.array(entry.first)](const Index c) {
        return array.values[domain.mesh().finest().input_index(c)];
      });
  }
} // namespace MFD::CLI
