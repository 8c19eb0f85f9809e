#pragma once

#include <mfdeal/solvers/well.h>

namespace MFD
{
  /**
   * Reads one well from each row of a delimited text file. Its header names the columns, in any
   * order: `name`; `x1`, `y1`, `z1`, `x2`, `y2`, `z2`, or in 2D `x` and `y`; `radius`; `u` or
   * `rate`, of which each row fills one; and if wanted `skin`. A fault in it is an ExcInput.
   */
  template <int dim>
  Wells<dim>
  read_well_table(const std::string &path);
} // namespace MFD
