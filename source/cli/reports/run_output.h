#pragma once

#include <mfdeal/simulation/deck_run.h>

#include "report.h"

// What mfdeal run writes.
namespace MFD::CLI
{
  /// The entry of the report's list for one @p step of a @p run.
  Json
  describe(const DeckStep &step, const DeckModel &model, const DeckRun &run);

  /// Writes the row of one @p step of the summary, and before the first the names of these @p
  /// vectors.
  void
  write_summary_row(std::ostream                     &out,
                    const DeckUnits                  &units,
                    const std::vector<SummaryVector> &vectors,
                    const DeckStep                   &step,
                    bool                              is_first);

  /// Writes a page with plots of the wells in these @p steps, and of the @p vectors of their
  /// summary.
  void
  write_run_page(std::ostream                     &out,
                 const Json                       &report,
                 const DeckUnits                  &units,
                 const std::vector<SummaryVector> &vectors,
                 const std::vector<DeckStep>      &steps);
} // namespace MFD::CLI
