#pragma once

#include <mfdeal/io/output_files.h>

#include <cstdint>
#include <vector>

// The XML that all VTU files share.
namespace MFD::internal
{
  /// Writes the head of a file of this @p type.
  void
  open_vtk_file(std::ostream &out, const char *type);

  /// Writes the head of a piece, and its points.
  void
  open_piece(std::ostream &out, const std::vector<double> &coordinates, std::size_t n_cells);

  /// Writes @p values as one compressed block in base 64.
  template <typename T>
  void
  write_array(std::ostream         &out,
              const std::string    &name,
              const std::vector<T> &values,
              unsigned int          n_components    = 1,
              const std::string    &more_attributes = "");

  /// Arrays of doubles, each with the number of its components.
  using ArrayNames = std::vector<std::pair<std::string, unsigned int>>;

  /// Lets each rank write its piece among the vtu_file_names() of @p path, and adds their index if
  /// they need one. Returns the name of the file to open. Collective.
  std::string
  write_vtu_pieces(const std::string                         &path,
                   MPI_Comm                                   communicator,
                   const ArrayNames                          &on_points,
                   const ArrayNames                          &on_cells,
                   const std::function<void(std::ostream &)> &write_piece,
                   OutputFiles                               &files);
} // namespace MFD::internal
