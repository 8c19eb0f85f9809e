#pragma once

#include <mfdeal/numerics/solution.h>

namespace MFD::internal
{
  /// The cost and the worst doubts of the time steps so far.
  struct RunTotals
  {
    template <int dim>
    explicit RunTotals(const Solution<dim> &solution)
      : statistics(solution.statistics)
      , uncertainty(solution.flow_uncertainty)
      , overshoot(solution.overshoot)
      , well_doubts(solution.well_doubts)
    {
    }

    /// The values of a step that @p is_reported count too.
    template <int dim>
    void
    add_to(Solution<dim> &solution, const bool is_reported) const
    {
      solution.statistics += statistics;
      solution.flow_uncertainty = std::max(uncertainty, solution.flow_uncertainty);
      solution.overshoot        = std::max(overshoot, is_reported ? solution.overshoot : 0);
      if (!is_reported)
        solution.well_doubts.clear();
      for (const auto &[reason, names] : well_doubts)
        solution.well_doubts[reason].insert(names.begin(), names.end());
    }

    Statistics                                 statistics;
    double                                     uncertainty, overshoot;
    std::map<WellDoubt, std::set<std::string>> well_doubts;
  };
} // namespace MFD::internal
