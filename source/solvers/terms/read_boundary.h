#pragma once

#include "boundary_data.h"
#include "dofs/local_dofs.h"
#include "lac/assembly/local_constraints.h"
#include "solvers/methods/discretization.h"
#include "solvers/pieces/floating_pieces.h"

namespace MFD::internal
{
  /// Evaluates the conditions, once there is a source. Collective.
  template <int dim>
  BoundaryData
  read_boundary(Discretization<dim> &method, const FloatingPieces<dim> &floating)
  {
    const Mesh<dim>  &mesh  = method.mesh;
    const FixedValues fixed = method.read_fixed_values();
    BoundaryData      boundary{fixed.is_fixed, fixed.values, fixed.n_dirichlet_values, {}};
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (is_flux_face(mesh, method.problem, f, method.data.seals.closed_faces()))
        boundary.terms.push_back({mesh.face_cells(f)[0], f, {}, {}, FullMatrix<double>()});
    for (Index c = 0; c < mesh.n_cells() && floating.exist(); ++c)
      if (floating.is_anchor(c))
        boundary.terms.push_back({c, invalid_index, {}, {0.}, FullMatrix<double>(1, 1)});
    boundary.sort_terms();

    const auto fill_range = [&](const Index begin, const Index end) {
      FaceQuadrature<dim> quadrature;
      for (Index t = begin; t < end; ++t)
        if (FaceTerm &term = boundary.terms[t]; term.face != invalid_index)
          {
            const auto &condition = method.problem.condition(mesh.boundary_id(term.face));
            const auto  cell      = fine_cell_at(mesh, term.face);
            const auto &points    = quadrature.reinit(mesh, term.face);
            term.level            = outside_value(condition, cell, points[0].point);
            std::vector<double> given, transfer;
            for (const auto &[point, weight] : points)
              {
                const Outflow outflow(condition, cell, point, term.level);
                given.push_back(weight * outflow.given);
                if (!condition.transfer.is_zero())
                  transfer.push_back(weight * outflow.transfer);
              }
            const FaceOutflow outflow = method.integrate(term.face, quadrature, given, transfer);
            std::tie(term.dofs, term.given, term.transfer) =
              std::tie(outflow.dofs, outflow.given, outflow.transfer);
          }
        else
          {
            CellSystem local;
            get_local_dofs(method.dof_handler, term.cell, term.dofs);
            local.clear(term.dofs.size());
            method.worker(Discretization<dim>::Part::system)(
              {method.dof_handler, term.cell}, local.matrix, local.rhs);
            Index open = 0;
            while (open + 1 < term.dofs.size() && boundary.is_fixed[term.dofs[open]])
              ++open;
            term.dofs           = {term.dofs[open]};
            term.transfer(0, 0) = local.matrix(open, open);
          }
    };
    collectively(mesh.communicator(), [&] { for_each_range(boundary.terms.size(), fill_range); });
    return boundary;
  }
} // namespace MFD::internal
