#pragma once

#include <algorithm>
#include <chrono>
#include <vector>

inline double
median_of(std::vector<double> values)
{
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

/// The wall time that @p work takes.
template <typename Work>
double
seconds(const Work &work)
{
  const auto start = std::chrono::steady_clock::now();
  work();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}
