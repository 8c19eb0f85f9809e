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

  /// Appends the cells of @p piece, without those that it marks as ghosts, and the arrays that all
  /// pieces have.
  void
  append_piece(RawMesh &raw, RawMesh piece);

  /// Throws unless a file of @p file_size bytes, with at most @p compression, can hold @p claimed
  /// values.
  std::size_t
  check_count(double claimed, const std::string &what, std::size_t file_size, double compression);
} // namespace MFD::internal
