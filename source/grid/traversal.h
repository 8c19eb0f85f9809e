#pragma once

#include <mfdeal/grid/mesh.h>

#include "base/sharing.h"
#include "grid/facet.h"

// Loops over the fine cells, fine faces and facets that make up a cell or face, agglomerated or
// not.
namespace MFD::internal
{
  /// Calls visit(fine_cell) for the parts of @p cell in mesh.finest().
  template <int dim, typename Visitor>
  void
  for_each_fine_cell(const Mesh<dim> &mesh, const Index cell, const Visitor &visit)
  {
    for (const Index part :
         mesh.is_agglomerated() ? mesh.fine_cells(cell) : ArrayView<const Index>(&cell, 1))
      visit(part);
  }

  /// Calls visit(fine_face, sign) for the parts of @p face; the sign is -1 if their normals are
  /// opposed.
  template <int dim, typename Visitor>
  void
  for_each_fine_face(const Mesh<dim> &mesh, const Index face, const Visitor &visit)
  {
    for (const Index part :
         mesh.is_agglomerated() ? mesh.fine_faces(face) : ArrayView<const Index>(&face, 1))
      visit(part, mesh.face_sign(mesh.parent(mesh.finest().face_cells(part)[0]), face));
  }

  /**
   * Calls visit(facet, area) for the facets of @p face, with area vectors along its normal.
   * The area is negative where the fan of a non-convex face folds back.
   */
  template <int dim, typename Visitor>
  void
  for_each_facet(const Mesh<dim>  &mesh,
                 const Index       face,
                 const Point<dim> &origin,
                 const Visitor    &visit)
  {
    for_each_fine_face(mesh, face, [&](const Index part, const double sign) {
      const auto           loop  = mesh.finest().face_vertices(part);
      const Tensor<1, dim> whole = area_vector(mesh.vertices(), loop);
      for_each_facet(mesh.vertices(), loop, origin, [&](Facet<dim> facet) {
        const double area = std::copysign(facet.area_vector.norm(), facet.area_vector * whole);
        facet.area_vector *= sign;
        visit(facet, area);
      });
    });
  }

  /**
   * Calls visit(facet, face) for the surface of a @p cell that is no agglomerate, with outward
   * area vectors and corners relative to the centroid. The facets' cones fill the cell.
   */
  template <int dim, typename Visitor>
  void
  for_each_cone(const Mesh<dim> &mesh, const Index cell, const Visitor &visit)
  {
    for (const Index face : mesh.cell_faces(cell))
      for_each_facet(
        mesh.vertices(), mesh.face_vertices(face), mesh.centroid(cell), [&](Facet<dim> facet) {
          facet.area_vector *= mesh.face_sign(cell, face);
          visit(facet, face);
        });
  }

  /// Whether @p face is a plain face without area. It carries no flux and no boundary condition.
  template <int dim>
  bool
  is_degenerate(const Mesh<dim> &mesh, const Index face)
  {
    bool all = true;
    for_each_fine_face(mesh, face, [&](const Index part, double) {
      all = all && is_degenerate(mesh.vertices(), mesh.finest().face_vertices(part));
    });
    return all;
  }

  /// The volume that the tolerance of flatness refers to.
  template <int dim>
  double
  smaller_volume(const Mesh<dim> &mesh, const Index face)
  {
    const auto [inner, outer] = mesh.face_cells(face);
    return std::min(mesh.measure(inner), mesh.measure(outer == invalid_index ? inner : outer));
  }

  /// Calls visit(face) for the boundary faces that have an area.
  template <int dim, typename Visitor>
  void
  for_each_boundary_face(const Mesh<dim> &mesh, const Visitor &visit)
  {
    for (Index face = 0; face < mesh.n_faces(); ++face)
      if (mesh.at_boundary(face) && !is_degenerate(mesh, face))
        visit(face);
  }

  /// Calls visit(a, b) for the inner faces whose cells a and b are both owned.
  template <int dim, typename Visitor>
  void
  for_each_neighbor_pair(const Mesh<dim> &mesh, const Visitor &visit)
  {
    for (Index face = 0; face < mesh.n_faces(); ++face)
      if (const auto [a, b] = mesh.face_cells(face);
          a < mesh.n_cells() && b < mesh.n_cells() && !is_degenerate(mesh, face))
        visit(a, b);
  }
} // namespace MFD::internal
