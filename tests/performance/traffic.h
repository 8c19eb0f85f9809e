// How near the iterations come to the bandwidth of the memory.
#pragma once

#include "timing.h"

/// The bytes per second that one thread moves in y += x / 2, on arrays far beyond the cache.
inline double
measure_bandwidth()
{
  std::vector<double> x(std::size_t(1) << 25U, 1.), y(x), times;
  for (int repeat = 0; repeat < 7; ++repeat)
    times.push_back(seconds([&] {
      std::transform(x.begin(), x.end(), y.begin(), y.begin(), [](const double a, const double b) {
        return b + a / 2;
      });
      asm volatile("" : : "r"(y.data()) : "memory"); // or the compiler might drop the loop
    }));
  return 3. * sizeof(double) * double(x.size()) / median_of(times);
}

/// The least bytes that an iteration moves on the finest level: the matrix once for the product and
/// once for each pair of sweeps, and 24 vectors.
inline double
bytes_per_iteration(const double n_rows, const double n_entries, const bool is_in_blocks)
{
  const double n_blocks = (n_entries / 9 + n_rows / 3) / 2;
  return (is_in_blocks ? 3 * 76 * n_blocks : (12 + 2 * 8) * n_entries) + 24 * 8 * n_rows;
}
