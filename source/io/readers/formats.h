#pragma once

#include "raw_mesh.h"

namespace MFD::internal
{
  /// One line of the table that drives detection, the help and the manual.
  struct Format
  {
    /// As in MeshFile::format.
    const char *name;

    /// Searched for in the first bytes, in any case. Null if the format is told otherwise.
    const char *signature;

    /// Its messages leave out the path, which the caller adds. Null for decks.
    RawMesh (*read)(const std::string &path);

    /// Whether the ids come from a cell array.
    bool has_id_array;

    MeshFormat description;
  };

  /// The format of the file at @p path. Throws if it has none.
  const Format &
  detect_format(const std::string &path);

  const Format &
  format_called(const std::string &name);

  /// The polyMesh folder that @p path names or leads to, or empty. Adds a note if there is a later
  /// one.
  std::string
  find_polymesh(const std::string &path, std::vector<std::string> &notes);

  /// Whether the netCDF library can be loaded.
  bool
  has_netcdf();
} // namespace MFD::internal
