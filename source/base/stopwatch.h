#pragma once

#include <chrono>

namespace MFD::internal
{
  /// Wall time. Unlike dealii::Timer it never communicates, so it is safe while an error unwinds.
  class Stopwatch
  {
  public:
    /// The seconds since construction or the last call.
    double
    lap()
    {
      const auto previous = start;
      start               = std::chrono::steady_clock::now();
      return std::chrono::duration<double>(start - previous).count();
    }

  private:
    std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
  };
} // namespace MFD::internal
