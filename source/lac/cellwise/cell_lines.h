#pragma once

#include "cell_network.h"

namespace MFD::internal
{
  /// The owned cells of a @p network in lines, each from one end to the other. Along a line the
  /// cells conduct far better than to any others. A line may be a single cell.
  Lists<>
  find_cell_lines(const CellNetwork &network);
} // namespace MFD::internal
