#pragma once

#include <mfdeal/base/types.h>

#include <map>
#include <string>

namespace MFD
{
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

      /// The last time at which they jumped.
      double last_jump = 0;

      /// The largest flow through the model so far.
      double peak_flow = 0;
    };
  } // namespace internal
} // namespace MFD
