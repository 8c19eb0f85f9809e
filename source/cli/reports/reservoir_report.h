#pragma once

#include <mfdeal/io/cell_output.h>

#include "report.h"

namespace MFD::CLI
{
  /// Prints what is known of a corner-point model and adds it to the @p report, if the @p file is
  /// one.
  void
  report_reservoir(const MeshFile &file, Json &report);

  /// Adds i, j, k and the deck's arrays to the @p output, if the domain comes from a deck.
  /// Collective.
  template <int dim>
  void
  add_deck_arrays(const Domain<dim> &domain, CellOutput<dim> &output)
  {
    if (!domain.source.file.reservoir)
      return;
    for (const auto &entry : domain.source.file.arrays)
      output.add(entry.first, [&, array = domain.array(entry.first)](const Index c) {
        return array.values[domain.mesh().finest().input_index(c)];
      });
  }
} // namespace MFD::CLI
