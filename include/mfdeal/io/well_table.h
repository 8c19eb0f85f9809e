#pragma once

#include <mfdeal/solvers/well.h>

namespace MFD
{
  /**
   * Reads wells from a delimited text file, in any of the forms that read_diffusion_table() takes.
   * Its header names the columns, in any order: `name`; `x1`, `y1`, `z1`, `x2`, `y2`, `z2`, or in
   * 2D `x` and `y`; `radius`; `u` or `rate`, of which each well fills one; and if wanted `skin`,
   * `index`, `u_min` and `u_max`. A further row with the same name and without a control is a
   * further interval. Other columns are passed over. A fault in it is an ExcInput.
   */
  template <int dim>
  Wells<dim>
  read_well_table(const std::string &path);

  /// The same, but a well may lack its control if the @p schedule has it: it is shut until then.
  /// The @p notes get the columns that were passed over.
  template <int dim>
  Wells<dim>
  read_well_table(const std::string        &path,
                  const WellSchedule       &schedule,
                  std::vector<std::string> &notes);

  /// Reads events from such a file with the columns `time`, `well`, and `rate` or `u`; a row with
  /// neither shuts the well. It may also have `u_min` and `u_max`. The @p notes get the columns
  /// that were passed over.
  WellSchedule
  read_well_schedule(const std::string &path, std::vector<std::string> &notes);
} // namespace MFD
