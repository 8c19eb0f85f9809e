#pragma once

#include <mfdeal/base/types.h>

#include <array>

namespace MFD
{
  /**
   * A conduit between any two cells, on any ranks, such as a reservoir deck's non-neighbor
   * connection. With the cells' Solution::values it carries
   * @f$ q = T (u_\mathrm{first} - u_\mathrm{second}) @f$ from the first to the second.
   *
   *     problem.connections.push_back({{17, 4711}, 2e-13});
   *
   * Nothing flows if a cell is inactive, or if both lie in one agglomerate that takes the mean of
   * its rock.
   */
  struct Connection
  {
    /// The Mesh::global_index() of two cells of the finest mesh.
    std::array<GlobalIndex, 2> cells{};

    /// T; finite and not negative.
    double conductance = 0;
  };
} // namespace MFD
