#include "boundary_term.h"

namespace MFD::internal
{
  template <int dim>
  void
  BoundaryTerm<dim>::connect(Connectivity<dim> &pieces) const
  {
    const auto for_each_outflow = [&mesh = mesh, &problem = problem, &seals = seals](
                                    const Index cell, auto &rules, const auto &visit) {
      const auto visit_face = [&](const Index f, const auto &condition) {
        for (const auto &[point, weight] : rules.on_face.reinit(mesh, f))
          visit(weight, Outflow(condition, fine_cell_at(mesh, f), point));
      };
      for_each_flux_face(mesh, problem, cell, visit_face, seals.closed_faces());
    };
    pieces.level_tests.push_back([for_each_outflow](const Index cell, auto &rules) {
      double transfer = 0;
      for_each_outflow(
        cell, rules, [&](double, const Outflow &outflow) { transfer += outflow.transfer; });
      return transfer > 0;
    });
    pieces.given_flows.push_back([for_each_outflow](const Index cell, auto &rules) {
      typename Connectivity<dim>::GivenFlow sum;
      for_each_outflow(cell, rules, [&](const double weight, const Outflow &outflow) {
        sum.net -= weight * outflow.given;
        sum.gross += std::abs(weight * outflow.given);
      });
      return sum;
    });
  }

  template <int dim>
  void
  BoundaryTerm<dim>::update(const Discretization<dim> &method, const FixedValues &)
  {
    constant_mode = method.constant_mode.data();
    std::vector<Index> indices;
    for (Index f = 0; f < mesh.n_faces(); ++f)
      if (is_flux_face(mesh, problem, f, seals.closed_faces()))
        indices.push_back(f);
    faces.resize(indices.size());

    const auto integrate_range = [&](const Index begin, const Index end) {
      auto                quadrature = data_quadrature<FaceQuadrature<dim>>(method.data.degree);
      std::vector<double> given, transfer;
      for (Index k = begin; k < end; ++k)
        {
          const Index             f         = indices[k];
          const auto             &condition = problem.condition(mesh.boundary_id(f));
          const CellAccessor<dim> fine_cell = fine_cell_at(mesh, f);
          const auto             &points    = quadrature.reinit(mesh, f);
          const double            reference = outside_value(condition, fine_cell, points[0].point);
          AllowedRange            range;
          given.clear();
          transfer.clear();
          for (const auto &[point, weight] : points)
            {
              const Outflow outflow(condition, fine_cell, point, reference);
              range.include_source(-outflow.given, outflow.transfer, reference);
              given.push_back(weight * outflow.given);
              if (!condition.transfer.is_zero())
                transfer.push_back(weight * outflow.transfer);
            }
          faces[k] = {method.integrate(f, quadrature, given, transfer), f, mesh.face_cells(f)[0]};
          faces[k].reference = reference;
          faces[k].range     = range;
        }
    };
    collectively(mesh.communicator(), [&] { for_each_range(faces.size(), integrate_range); });
  }

  template <int dim>
  void
  BoundaryTerm<dim>::add_to_matrix(TermMatrix &matrix) const
  {
    for (const Face &face : faces)
      if (!face.transfer.empty())
        matrix.blocks.push_back({face.cell, face.dofs, face.transfer});
  }

  template <int dim>
  void
  BoundaryTerm<dim>::add_to_guess(InitialGuess &guess) const
  {
    for (const Face &face : faces)
      for (Index i = 0; i < face.dofs.size(); ++i)
        {
          guess.add_inflow(face.dofs[i], -face.given[i]);
          for (Index j = 0; j < face.transfer.n(); ++j)
            guess.add_conductance(
              face.dofs[i], constant_mode[face.dofs[j]] * face.transfer(i, j), face.reference);
        }
  }

  template <int dim>
  void
  BoundaryTerm<dim>::add_outflows(const Potential &u, std::vector<TermOutflow> &outflows)
  {
    for (Face &face : faces)
      {
        face.total = 0;
        for (Index i = 0; i < face.dofs.size(); ++i)
          {
            double flow = face.given[i], size = face.transfer.empty() ? 0 : std::abs(flow);
            for (Index j = 0; j < face.transfer.n(); ++j)
              {
                const double part =
                  face.transfer(i, j) *
                  u.above(face.dofs[j], constant_mode[face.dofs[j]] * face.reference);
                flow += part;
                size += std::abs(part);
              }
            outflows.push_back({face.cell, face.dofs[i], flow, size});
            face.total += constant_mode[face.dofs[i]] * flow;
          }
      }
  }

  /// A Robin face also gets the part of the residual that a Jacobi step would send through it. So a
  /// face with a large coefficient reports the flow that its cell delivers, and one with a small
  /// coefficient its own formula.
  template <int dim>
  void
  BoundaryTerm<dim>::count_flows(const std::function<double(Index)> &jacobi_step,
                                 Flows                              &flows) const
  {
    for (const Face &face : faces)
      {
        double total = face.total;
        for (Index i = 0; i < face.transfer.m(); ++i)
          if (constant_mode[face.dofs[i]])
            total += std::abs(face.transfer(i, i)) * jacobi_step(face.dofs[i]);
        flows.through_faces.emplace_back(face.index, total);
        flows.gross_outer += std::abs(total);
      }
  }

  template <int dim>
  void
  BoundaryTerm<dim>::widen(AllowedRange &range) const
  {
    for (const Face &face : faces)
      range.include(face.range);
  }

  template class BoundaryTerm<2>;
  template class BoundaryTerm<3>;
} // namespace MFD::internal
