#pragma once

#include <mfdeal/io/cell_output.h>
#include <mfdeal/io/output_files.h>

namespace MFD
{
  /**
   * Writes the cells of the finest mesh in their order, polyhedra as polyhedra, in double
   * precision. On several ranks, NAME.vtu becomes NAME.pvtu and the pieces NAME.0.vtu, NAME.1.vtu
   * and so on. The file keeps the boundary and material ids, so read_mesh_file() gives the same
   * mesh again. Returns the name of the file to open. Collective.
   */
  template <int dim>
  std::string
  write_vtu(const CellOutput<dim> &output, const std::string &path);

  /// The same as part of a set of @p files, which the caller commits.
  template <int dim>
  std::string
  write_vtu(const CellOutput<dim> &output, const std::string &path, OutputFiles &files);

  /**
   * Writes u and its gradient within the cells, which shows the polynomials of a higher degree N.
   * Quadrilaterals and hexahedra are cut N times along each axis, and other cells into quadratic
   * simplices. Each cell has its own points, so jumps show too, and the array `cell` has its global
   * index. Files are named as by write_vtu(). Collective.
   */
  template <int dim>
  std::string
  write_detailed_vtu(const Mesh<dim> &mesh, const Solution<dim> &solution, const std::string &path);

  /// The same as part of a set of @p files, which the caller commits.
  template <int dim>
  std::string
  write_detailed_vtu(const Mesh<dim>     &mesh,
                     const Solution<dim> &solution,
                     const std::string   &path,
                     OutputFiles         &files);

  /// The files that write_vtu() makes of @p path on @p n_ranks ranks: the pieces, and last the one
  /// to open.
  std::vector<std::string>
  vtu_file_names(const std::string &path, int n_ranks);
} // namespace MFD
