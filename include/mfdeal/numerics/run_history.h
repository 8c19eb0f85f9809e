#pragma once

#include <mfdeal/base/types.h>

#include <map>
#include <string>

namespace MFD
{
  /// The integrals over time of all flows since the start of a run. The same on all ranks.
  struct Budget
  {
    /// What has left through each part of the boundary.
    std::map<BoundaryId, double> outflows;

    /// What each well has brought in; negative for a producer.
    std::map<std::string, double> wells;

    /// The integral of g.
    double sources = 0;

    /// That of c u + beta . grad u.
    double reaction = 0;

    /// The change of the integral of s u.
    double stored = 0;

    /// What has entered, less what has left or is stored.
    double
    imbalance() const
    {
      double sum = sources - reaction - stored;
      for (const auto &[id, outflow] : outflows)
        sum -= outflow;
      for (const auto &[name, inflow] : wells)
        sum += inflow;
      return sum;
    }
  };

  namespace internal
  {
    /// One number that stands for a datum of a problem, and the largest size that it has had.
    struct DataSample
    {
      double value = 0, size = 0;
    };

    /// By the datum's name.
    using DataSamples = std::map<std::string, DataSample>;

    /// What the next time step depends on, besides u and the data.
    struct StepMemory
    {
      /// The data at the end of the last step.
      DataSamples data;

      /// The last time at which they jumped, and at which those of a well did.
      double last_jump = 0, last_well_jump = 0;

      /// The largest flow through the model so far.
      double peak_flow = 0;
    };
  } // namespace internal
} // namespace MFD
