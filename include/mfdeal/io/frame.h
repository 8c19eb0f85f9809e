#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/mesh_file.h>

namespace MFD
{
  /// Lets an @p output keep what the @p file of its mesh says besides cells and arrays: the names
  /// of its materials, the
  /// @p groups of its boundary ids, its plane, and its closed and periodic sides.
  template <int dim>
  void
  add_names(const MeshFile                            &file,
            const std::map<BoundaryId, BoundaryGroup> &groups,
            CellOutput<dim>                           &output);
} // namespace MFD
