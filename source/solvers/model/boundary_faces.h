#pragma once

#include "cell_means.h"

// The boundary conditions of a Problem, face by face.
namespace MFD::internal
{
  /// A Neumann or Robin condition at one point: the outward flux density is
  /// given + transfer (u - reference).
  struct Outflow
  {
    template <int dim>
    Outflow(const BoundaryCondition<dim> &condition,
            const CellAccessor<dim>      &fine_cell,
            const Point<dim>             &point,
            const double                  reference = 0)
      : transfer(condition.transfer.value(fine_cell, point))
      , given(condition.flux.value(fine_cell, point) -
              transfer * (condition.value.value(fine_cell, point) - reference))
    {
      check_not_negative(transfer, "Robin coefficient", fine_cell);
      check_finite(given, "boundary flux", fine_cell);
    }

    double transfer, given;
  };

  /// A reference value for Outflow on the face with this @p point: the outside value there.
  template <int dim>
  double
  outside_value(const BoundaryCondition<dim> &condition,
                const CellAccessor<dim>      &fine_cell,
                const Point<dim>             &point)
  {
    return condition.transfer.is_zero() ? 0 : condition.value.value(fine_cell, point);
  }

  /// A cell of the finest mesh at the boundary @p face.
  template <int dim>
  CellAccessor<dim>
  fine_cell_at(const Mesh<dim> &mesh, const Index face)
  {
    return {mesh.finest(),
            mesh.finest().face_cells(mesh.is_agglomerated() ? mesh.fine_faces(face)[0] : face)[0]};
  }

  /// The checked value of a Dirichlet @p condition.
  template <int dim>
  double
  dirichlet_value(const BoundaryCondition<dim> &condition,
                  const CellAccessor<dim>      &fine_cell,
                  const Point<dim>             &point)
  {
    const double value = condition.value.value(fine_cell, point);
    check_finite(value, "Dirichlet value", fine_cell);
    return value;
  }

  /// For each face, whether it is closed, so that no boundary condition holds there. Empty if none
  /// is.
  using ClosedFaces = std::vector<char>;

  /// Whether @p face has a Robin or a nonzero Neumann condition.
  template <int dim>
  bool
  is_flux_face(const Mesh<dim>    &mesh,
               const Problem<dim> &problem,
               const Index         face,
               const ClosedFaces  &closed)
  {
    if (!mesh.at_boundary(face) || (!closed.empty() && closed[face]))
      return false;
    const auto &condition = problem.condition(mesh.boundary_id(face));
    return !condition.is_dirichlet && !condition.is_no_flow() && !is_degenerate(mesh, face);
  }

  /// Calls visit(face, condition) for the faces of @p cell for which is_flux_face() holds.
  template <int dim, typename Visitor>
  void
  for_each_flux_face(const Mesh<dim>    &mesh,
                     const Problem<dim> &problem,
                     const Index         cell,
                     const Visitor      &visit,
                     const ClosedFaces  &closed = {})
  {
    for (const Index f : mesh.cell_faces(cell))
      if (is_flux_face(mesh, problem, f, closed))
        visit(f, problem.condition(mesh.boundary_id(f)));
  }

  /// Calls visit(face, condition) for the faces with a Dirichlet condition.
  template <int dim, typename Visitor>
  void
  for_each_dirichlet_face(const Mesh<dim>    &mesh,
                          const Problem<dim> &problem,
                          const ClosedFaces  &closed,
                          const Visitor      &visit)
  {
    std::vector<char> is_dirichlet(mesh.n_faces());
    parallel_for(mesh.n_faces(), [&](const Index f) {
      is_dirichlet[f] = mesh.at_boundary(f) && (closed.empty() || !closed[f]) &&
                        problem.condition(mesh.boundary_id(f)).is_dirichlet &&
                        !is_degenerate(mesh, f);
    });
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (is_dirichlet[f])
        visit(f, problem.condition(mesh.boundary_id(f)));
  }
} // namespace MFD::internal
