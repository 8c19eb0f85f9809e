#pragma once

#include "cell_shapes.h"
#include "simulation/fluid/linear_fluid.h"
#include "simulation/schedule/schedule.h"

namespace MFD::internal
{
  /// The completed cells of a deck, by their i, j and k.
  using CompletedCells = std::map<std::array<Index, 3>, CompletedCell>;

  /// Those of a @p schedule. Only rank 0 needs the geometry in the @p grid. Collective.
  CompletedCells
  find_completed_cells(const Schedule           &schedule,
                       const CornerPointGrid    &grid,
                       const DistributedFile<3> &deck);

  /// Where the wells of a @p schedule join two regions of the @p fluid.
  std::vector<LinearFluid::Contact>
  contacts_in_wells(const Schedule       &schedule,
                    const CompletedCells &cells,
                    const LinearFluid    &fluid);

  /// One well of a deck in the terms of a Problem, throughout the run.
  struct WellPlan
  {
    /// What holds from one step on.
    struct Stage
    {
      /// Without one the well is shut.
      std::optional<WellControl> control;
      WellLimits                 limits;

      /// Its region, and its pressure less its u.
      Index  region = 0;
      double head   = 0;
    };

    WellPlan(const WellHistory    &history,
             const CompletedCells &cells,
             const LinearFluid    &fluid,
             const RunInput       &input,
             bool                  has_two_point_fluxes);

    /// The well with the intervals that it has in this @p step, or else with those that it has had
    /// last or will have first. There must be some.
    Well<3>
    well_in(std::size_t step) const;

    /// Whether its control or its limits change as a @p step begins, as they do at the first.
    bool
    changes_control(std::size_t step) const;

    /// Each by its first step. Of the intervals only the lists that are not empty, and differ from
    /// the one before.
    std::map<std::size_t, Stage>                        stages;
    std::map<std::size_t, std::vector<WellInterval<3>>> intervals;

    /// The completions in cells that are inactive or conduct nothing toward the well.
    std::set<std::array<Index, 3>> idle_completions;
  };
} // namespace MFD::internal
