#pragma once

#include <cmath>
#include <fstream>
#include <string>

/// Writes a deck of @p nx by @p nx by @p nz cells of 50 by 50 by 2 m. Its layers dip, a scissor
/// fault follows every tenth row and column, and K varies by a factor of 50. If it @p is_warped,
/// the layers also undulate and vary in thickness, and the pillars lean each its own way.
inline void
write_faulted_deck(const std::string &path,
                   const int          nx,
                   const int          nz,
                   const bool         is_warped = false)
{
  std::ofstream out(path);
  out.precision(10);
  out << "SPECGRID\n" << nx << ' ' << nx << ' ' << nz << " /\nCOORD\n";
  for (int j = 0; j <= nx; ++j)
    for (int i = 0; i <= nx; ++i)
      out << 50 * i << ' ' << 50 * j << " 2000 "
          << 50 * i + 20 + (is_warped ? 5 * std::sin(0.9 * j + 0.3 * i) : 0) << ' '
          << 50 * j + (is_warped ? 5 * std::cos(0.7 * i) : 0) << " 2100\n";
  out << "/\nZCORN\n";
  for (int k = 0; k < 2 * nz; ++k)
    for (int j = 0; j < 2 * nx; ++j)
      for (int i = 0; i < 2 * nx; ++i)
        {
          const int x = (i + 1) / 2, y = (j + 1) / 2, level = (k + 1) / 2,
                    block   = 7 * (i / 20) + 3 * (j / 20);
          const int along_x = x - i / 20 * 10, along_y = y - j / 20 * 10;
          // Multiples of 1/64 keep the layers plane in print.
          const auto wobble = [&](const int phase) {
            return std::round(16 * std::sin(block + phase)) / 64;
          };
          const double warp = is_warped ? 3 * std::sin(0.5 * x) * std::sin(0.4 * y) +
                                            0.5 * std::sin(0.6 * x + 0.9 * y + level) :
                                          0;
          out << 2000 + 2 * level + warp + 0.5 * x + 12 * wobble(0) + wobble(1) * along_x +
                   wobble(2) * along_y
              << (i % 8 == 7 ? '\n' : ' ');
        }
  out << "/\nPERMX\n";
  for (int c = 0; c < nx * nx * nz; ++c)
    out << std::lround(100 * std::exp(2 * std::sin(0.37 * c * (c % 7))))
        << (c % 16 == 15 ? '\n' : ' ');
  out << "/\nCOPY\nPERMX PERMY /\nPERMX PERMZ /\n/\nMULTIPLY\nPERMZ 0.1 /\n/\n";
}
