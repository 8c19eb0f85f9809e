#pragma once

#include "raw_mesh.h"

// What VTK's XML and legacy formats have in common.
namespace MFD::internal
{
  /// VTK's number for a general polyhedron.
  inline constexpr int vtk_polyhedron = info(Shape::polyhedron).vtk_type;

  /**
   * Appends a cell of any of VTK's @p type numbers. The @p points of a polyhedron are its faces,
   * each preceded by its length. A cell of higher order is reduced to its corners.
   */
  void
  add_vtk_cell(RawMesh &raw, int type, std::vector<Index> points);

  /// Appends the cells of @p piece, without those that it marks as ghosts or hidden, and with its
  /// strips cut into triangles. An array that some pieces lack has NaN there.
  void
  append_piece(RawMesh &raw, RawMesh piece);

  /// Puts the components of the @p array into the order of tensor_from_components(), if their @p
  /// names are those of a tensor.
  void
  order_components(RawMesh &raw, const std::string &array, const std::vector<std::string> &names);

  /// Throws unless a file of @p file_size bytes, with at most @p compression, can hold @p claimed
  /// values.
  std::size_t
  check_count(double claimed, const std::string &what, std::size_t file_size, double compression);
} // namespace MFD::internal
