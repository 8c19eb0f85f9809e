#pragma once

#include <mfdeal/simulation/deck_run.h>

#include "schedule/schedule.h"

namespace MFD::internal
{
  /// The vectors that the SUMMARY section of a deck asks for.
  class Summary
  {
  public:
    /// The quantities of one well, or their sums over the field.
    struct Flows
    {
      /// Injected and produced: as simulated at the surface, the same in the reservoir, and as
      /// observed.
      std::array<std::array<double, 2>, 3> rates{}, totals{};

      /// The pressure, which is zero while a well is shut, and the observed one.
      std::array<double, 2> pressures{};
    };

    /// All that the vectors are taken from.
    struct State
    {
      std::map<std::string, Flows> wells;
      double                       mean_pressure = 0, volume_in_place = 0;

      /// In the #blocks.
      std::vector<double> block_pressures;
    };

    /// For a liquid of this @p phase, W or O, in the cells of this @p file.
    Summary(const RunInput  &input,
            const DeckUnits &units,
            char             phase,
            const Schedule  &schedule,
            const MeshFile  &file);

    /// Those of the #vectors.
    std::vector<double>
    values(const State &state) const;

    std::vector<SummaryVector> vectors;

    /// The global indices of the cells whose pressures they need.
    std::vector<GlobalIndex> blocks;

    std::vector<std::string> notes;

  private:
    using Reader = std::function<double(const State &)>;

    bool
    add_request(const Statement &statement);
    bool
    add_field(const std::string &keyword);
    bool
    add_wells(const std::string &keyword, const std::vector<std::string> &patterns);
    void
    add_block(const Statement &statement);
    void
    add(const SummaryVector &vector, Reader reader);

    /// For a keyword without its first letter, such as WPR: the unit, and how it follows from the
    /// Flows.
    std::optional<std::pair<std::string, std::function<double(const Flows &)>>>
    flow_named(const std::string &name) const;

    const DeckUnits      &units;
    const char            phase;
    const Schedule       &schedule;
    const MeshFile       &file;
    std::vector<Reader>   readers;
    std::set<std::string> names;
  };
} // namespace MFD::internal
