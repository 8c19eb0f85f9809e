#pragma once

#include "summary.h"
#include "wells/well_plan.h"

namespace MFD::internal
{
  /// A deck as it comes from its files.
  struct DeckSource
  {
    /// Collective.
    DeckSource(const std::string &path, MPI_Comm communicator);

    RunInput input;

    /// On rank 0 only. The file gives up its geometry with its cells, so the grid is a copy.
    MeshFile        file;
    CornerPointGrid grid;
  };

  /// All that a DeckModel knows.
  struct DeckContents
  {
    /// Collective.
    DeckContents(DeckSource source, MPI_Comm communicator, std::string stabilization);

    /// Whether the control of a well changes as a @p step begins.
    bool
    changes_controls(std::size_t step) const;

    RunInput                 input;
    const UnitSystem         units;
    const DistributedFile<3> deck;
    LinearFluid              fluid;
    const Schedule           schedule;
    const Summary            summary;

    /// Without wells.
    Problem<3> problem;

    /// Those that are ever open to the rock.
    std::map<std::string, WellPlan> wells;

    std::string stabilization;

    /// Whether that gives a simulator's fluxes, which two-point does on boxes.
    bool has_two_point_fluxes = false;

    std::vector<std::string> notes, warnings;

  private:
    void
    choose_stabilization(const CornerPointGrid &grid);
    void
    plan_wells(const CompletedCells &cells);
    void
    warn_of_keywords();
  };
} // namespace MFD::internal
