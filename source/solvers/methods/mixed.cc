#include <mfdeal/local/static_condensation.h>

#include "base/huge_pages.h"
#include "discretization.h"
#include "dofs/local_dofs.h"
#include "local/face_trace.h"

namespace MFD::internal
{
  namespace
  {
    /// The mixed method, hybridized: its unknowns are the face values.
    template <int dim>
    class Mixed : public Discretization<dim>
    {
      using Base = Discretization<dim>;
      using Base::data, Base::dof_handler, Base::mesh, Base::problem, Base::settings;
      using Base::seals, Base::jumps, Base::step, Base::absorption, Base::density,
        Base::well_density;
      using Part = typename Base::Part;

    public:
      Mixed(const DoFHandler<dim> &handler,
            const Problem<dim>    &equation,
            const Settings<dim>   &choices)
        : Base(handler, equation, choices)
        , modes(handler.face_modes())
      {
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return
          [this, part, condensation = StaticCondensation<dim>(), barriers = std::vector<Barrier>()](
            const auto &cell, auto &matrix, auto &rhs) mutable {
            const Index  c    = cell.index();
            const double load = part == Part::sinks ? absorption(c) : density(c);
            if ((part != Part::system && load == 0) || !seals.is_active(c))
              return;
            move_to(c, condensation, barriers);
            condensation.system_rhs(load, rhs);
            if (part == Part::system)
              condensation.system_matrix(matrix);
          };
      }

      Solution<dim>
      recover(const Potential     &u,
              const BoundaryData  &boundary,
              const BoundaryFlows &flows) const override
      {
        Solution<dim>       solution = empty_solution(mesh);
        std::vector<double> from_behind;
        resize_large(from_behind, mesh.n_faces());
        resize_large(solution.face_fluxes, mesh.n_faces());
        collectively(mesh.communicator(), [&] {
          for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
            recover_cells(begin, end, u, solution, from_behind);
          });
        });

        // The two sides of a face agree up to the residual. On the boundary, the condition knows
        // best.
        resize_large(solution.face_values, modes.size());
        parallel_for(mesh.n_faces(), [&](const Index f) {
          if (modes.n_modes(f) == 0)
            return;
          const Index dof = local_dof(dof_handler, f);
          solution.face_fluxes[f] =
            mesh.at_boundary(f) ? 0 : 0.5 * (solution.face_fluxes[f] - from_behind[f]);
          for (Index k = 0; k < modes.n_modes(f); ++k)
            solution.face_values[modes.first(f) + k] = u.above(dof + k, k == 0 ? -jumps.at(f) : 0);
        });
        Index place = 0;
        for (const Index f : dirichlet_faces)
          solution.face_fluxes[f] = flows.of_fixed[std::exchange(place, place + modes.n_modes(f))];
        for (Index t = 0; t < boundary.terms.size(); ++t)
          if (const Index f = boundary.terms[t].face; f != invalid_index)
            solution.face_fluxes[f] = flows.of_terms[t];
        mesh.shared_faces().reduce(solution.face_fluxes, std::plus<>());
        for_each_boundary_face(mesh, [&](const Index f) {
          solution.boundary_fluxes[mesh.boundary_id(f)] += solution.face_fluxes[f];
        });
        return solution;
      }

      bool
      copy_values(const Solution<dim> &solution, Vector &u) const override
      {
        if (solution.face_values.size() != modes.size())
          return false;
        for (Index f = 0; f < mesh.n_faces(); ++f)
          for (Index k = 0; k < modes.n_modes(f); ++k)
            u.local_element(local_dof(dof_handler, f) + k) =
              solution.face_values[modes.first(f) + k] - (k == 0 ? jumps.at(f) : 0);
        return true;
      }

    private:
      void
      move_to(const Index              c,
              StaticCondensation<dim> &condensation,
              std::vector<Barrier>    &barriers) const
      {
        const DoFCellAccessor<dim> cell(dof_handler, c);
        if (seals.get_barriers(c, barriers))
          condensation.reinit(
            cell, data.diffusion[c], absorption(c), *settings.stabilization, barriers);
        else
          condensation.reinit(cell, data.diffusion[c], absorption(c), *settings.stabilization);
      }

      /// The well is a source in the cell, and sees the cell's value.
      void
      weigh(const Point<dim> &, WellContact &contact) const override
      {
        const Index             c = contact.cell;
        StaticCondensation<dim> condensation;
        std::vector<Barrier>    barriers;
        dealii::Vector<double>  weights;
        move_to(c, condensation, barriers);
        condensation.system_rhs(1 / mesh.measure(c), weights);
        contact.weights.assign(weights.begin(), weights.end());
        const double per_density =
          condensation.recover(std::vector<double>(weights.size()), 1).value;
        contact.resistance += per_density / mesh.measure(c);
        contact.bias   = per_density * density(c);
        contact.share  = per_density * absorption(c);
        contact.anchor = step.level;
      }

      std::vector<char>
      idle_entities() const override
      {
        return seals.closed_faces();
      }

      /// Each face gets the outflow of the cell that its normal leaves, and @p from_behind that of
      /// the other.
      void
      recover_cells(const Index          begin,
                    const Index          end,
                    const Potential     &u,
                    Solution<dim>       &solution,
                    std::vector<double> &from_behind) const
      {
        StaticCondensation<dim> condensation;
        std::vector<Index>      dofs;
        std::vector<double>     rises;
        std::vector<Barrier>    barriers;
        for (Index c = begin; c < end; ++c)
          {
            if (!seals.is_active(c))
              continue;
            move_to(c, condensation, barriers);
            const MixedValues<dim> &values = condensation.values();
            get_local_dofs(dof_handler, c, dofs);
            Index open = 0;
            while (open + 1 < dofs.size() && seals.is_closed(values.face(open)))
              ++open;
            const double level = u.high.local_element(dofs[open]),
                         surplus =
                           density(c) + well_density(c) - absorption(c) * (level - step.level);
            rises.clear();
            for (Index i = 0; i < dofs.size(); ++i)
              rises.push_back(u.above(dofs[i], values.one(i) * level));
            jumps.add(c, rises);

            const auto [rise, gradient, outflows] = condensation.recover(rises, surplus);
            solution.values[c]                    = level + rise;
            solution.gradients[c]                 = gradient;
            solution.fluxes[c]                    = -(data.diffusion[c] * gradient);
            solution.net_sources[c] = mesh.measure(c) * (surplus - absorption(c) * rise);
            for (Index i = 0; i < dofs.size(); ++i)
              if (const Index f = values.face(i); values.one(i) != 0)
                (mesh.face_cells(f)[0] == c ? solution.face_fluxes : from_behind)[f] = outflows[i];
          }
      }

      std::vector<std::pair<Index, double>>
      read_dirichlet_values() override
      {
        std::vector<Index> &faces = dirichlet_faces;
        faces.clear();
        for_each_dirichlet_face(mesh,
                                problem,
                                seals.closed_faces(),
                                [&](const Index f, const auto &) { faces.push_back(f); });
        std::vector<Tensor<1, dim>> traces(faces.size());
        const auto                  trace_range = [&](const Index begin, const Index end) {
          FaceQuadrature<dim> quadrature;
          for (Index i = begin; i < end; ++i)
            {
              const auto &condition = problem.condition(mesh.boundary_id(faces[i]));
              traces[i] = face_trace(mesh, modes, faces[i], quadrature, [&](const Point<dim> &x) {
                return dirichlet_value(condition, fine_cell_at(mesh, faces[i]), x);
              });
            }
        };
        collectively(mesh.communicator(), [&] { for_each_range(faces.size(), trace_range); });

        std::vector<std::pair<Index, double>> values;
        for (Index i = 0; i < faces.size(); ++i)
          for (Index k = 0; k < modes.n_modes(faces[i]); ++k)
            values.emplace_back(local_dof(dof_handler, faces[i]) + k, traces[i][k]);
        return values;
      }

      /// Projects the outflow onto the face's modes, which are orthogonal and of equal norm.
      void
      integrate(const BoundaryCondition<dim> &condition,
                FaceQuadrature<dim>          &quadrature,
                FaceTerm                     &term) const override
      {
        const Index f = term.face, n = modes.n_modes(f);
        const auto &points = quadrature.reinit(mesh, f);
        double      area = 0, norm_square = 0, transfer = 0;
        for (Index q = 0; q < points.size(); ++q)
          {
            area += points[q].weight;
            norm_square += points[q].weight * std::pow(modes[f][0].dual * quadrature.normal(q), 2);
          }
        term.given.resize(n);
        term.level = outside_level(condition, fine_cell_at(mesh, f), points[0].point);
        for (Index q = 0; q < points.size(); ++q)
          {
            const Outflow outflow(condition, fine_cell_at(mesh, f), points[q].point, term.level);
            transfer += points[q].weight * outflow.transfer / (area * norm_square);
            for (Index k = 0; k < n; ++k)
              {
                // A given flux keeps its exact total. The transfer must be projected to stay
                // symmetric.
                const bool is_total = k == 0 && condition.transfer.is_zero();
                term.given[k] +=
                  points[q].weight * outflow.given *
                  (is_total ? 1 : modes[f][k].dual * quadrature.normal(q) / norm_square);
              }
          }
        for (Index k = 0; k < n; ++k)
          term.dofs.push_back(local_dof(dof_handler, f) + k);
        if (transfer > 0)
          {
            term.transfer.reinit(n, n);
            term.transfer.diagadd(transfer);
          }
      }

      const FaceModes<dim> &modes;

      /// In the order of their fixed values.
      std::vector<Index> dirichlet_faces;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_mixed(const DoFHandler<dim> &dof_handler,
             const Problem<dim>    &problem,
             const Settings<dim>   &settings)
  {
    return std::make_unique<Mixed<dim>>(dof_handler, problem, settings);
  }

  template std::unique_ptr<Discretization<2>>
  make_mixed(const DoFHandler<2> &, const Problem<2> &, const Settings<2> &);
  template std::unique_ptr<Discretization<3>>
  make_mixed(const DoFHandler<3> &, const Problem<3> &, const Settings<3> &);
} // namespace MFD::internal
