#pragma once

#include "io/vtu_records.h"
#include "raw_mesh.h"

// The records that write_vtu() adds to a file, on their way to a MeshFile.
namespace MFD::internal
{
  /// Gives one @p piece the ids and the global numbers that its records hold, if they still fit its
  /// cells.
  void
  apply_layout(RawMesh &piece);

  /// Gives the last cell of a @p piece of a parallel file its shape back, if it was written as a
  /// polyhedron.
  void
  restore_last_shape(RawMesh &piece);

  /// Adds the ids and the numbers, and the point values, of a @p piece whose points and cells are
  /// about to be appended to @p raw.
  void
  append_layout(RawMesh &raw, RawMesh &piece);

  /// Merges the points that pieces share, and puts the cells and the points into their global
  /// order.
  void
  join_layouts(RawMesh &raw);

  /// Moves the tags, the names and the other records from @p raw to a @p file.
  void
  take_records(RawMesh &raw, MeshFile &file);

  /// Gives a @p file whose @p n_cells have been taken the rows that they had in the file that was
  /// solved on.
  void
  restore_input_rows(MeshFile &file, Index n_cells);
} // namespace MFD::internal
