#pragma once

#include "cell_shapes.h"
#include "io/deck/run_input.h"
#include "simulation/schedule/deck_well.h"

namespace MFD::internal
{
  /**
   * The interval that stands for a @p completion in an active @p cell, or nothing if it conducts
   * nothing. The @p mobility turns a permeability into K.
   *
   * A connection factor is the well's flow over its pressure less that of the cell under two-point
   * fluxes, which is the pressure at Peaceman's radius. So it is the index only if the method @p
   * has_two_point_fluxes. Otherwise it gives the skin with which Peaceman's formula would yield
   * that factor, and the method finds its own index.
   */
  std::optional<WellInterval<3>>
  interval_of(const CellCompletion &completion,
              const CompletedCell  &cell,
              const RunInput       &input,
              double                mobility,
              bool                  has_two_point_fluxes);
} // namespace MFD::internal
