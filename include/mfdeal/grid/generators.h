#pragma once

#include <mfdeal/grid/mesh.h>

#include <string>

/**
 * Families of meshes for convergence studies. Each fills the box from the origin to @p extent with
 * about @p counts cells along the axes, and gives its sides x-, x+, y-, y+, z-, z+ the ids 0 to 5.
 */
namespace MFD::Generators
{
  /// The number of cells along each axis.
  template <int dim>
  using Counts = std::array<unsigned int, static_cast<std::size_t>(dim)>;

  /// The far corner of the unit square or cube.
  template <int dim>
  Point<dim>
  unit_extent()
  {
    Point<dim> corner;
    for (unsigned int d = 0; d < dim; ++d)
      corner[d] = 1;
    return corner;
  }

  /// Equal boxes, numbered with x fastest.
  template <int dim>
  void
  box(dealii::Triangulation<dim, dim> &triangulation,
      const Counts<dim>               &counts,
      const Point<dim>                &extent = unit_extent<dim>());

  /// The same cells without a Triangulation, in a tenth of the time. A @p distortion moves their
  /// vertices as dealii::GridTools::distort_random() does.
  template <int dim>
  CellList<dim>
  box_cells(const Counts<dim> &counts,
            const Point<dim>  &extent     = unit_extent<dim>(),
            double             distortion = 0);

  /// Boxes whose layers are sheared into a Z, after Kershaw.
  template <int dim>
  void
  kershaw(dealii::Triangulation<dim, dim> &triangulation,
          const Counts<dim>               &counts,
          const Point<dim>                &extent = unit_extent<dim>());

  /// Boxes cut into two triangles or five tetrahedra.
  template <int dim>
  void
  simplices(dealii::Triangulation<dim, dim> &triangulation,
            const Counts<dim>               &counts,
            const Point<dim>                &extent = unit_extent<dim>());

  /// The box without its far quarter or eighth: the L shape, or Fichera's corner. Its inner sides
  /// get the id 2 dim.
  template <int dim>
  void
  corner(dealii::Triangulation<dim, dim> &triangulation,
         const Counts<dim>               &counts,
         const Point<dim>                &extent = unit_extent<dim>());

  /// Refines every other cell of a mesh made by box() with these @p counts, as on a checkerboard.
  template <int dim>
  void
  refine_checkerboard(dealii::Triangulation<dim, dim> &triangulation, const Counts<dim> &counts);

  /// The Voronoi cells of one random point in each box, from Voro++. Throws if that was not built
  /// in.
  template <int dim>
  CellList<dim>
  voronoi(const Counts<dim> &counts,
          const Point<dim>  &extent = unit_extent<dim>(),
          unsigned int       seed   = 1);

  /// Moves each inner vertex in a random direction by @p factor times its shortest edge.
  template <int dim>
  void
  distort(CellList<dim> &cells, double factor, unsigned int seed = 1);

  /// Gives the ids 0 to 5 to the boundary faces on the sides of any mesh's bounding box, and 2 dim
  /// to the others. If most walls are on the box, an uneven top or bottom, across the last axis,
  /// gets its id too.
  template <int dim>
  void
  set_box_boundary_ids(CellList<dim> &cells);

  /// The same for a Mesh. Collective.
  template <int dim>
  void
  set_box_boundary_ids(Mesh<dim> &mesh);
} // namespace MFD::Generators
