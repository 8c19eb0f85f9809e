#include <mfdeal/local/nodal_values.h>

#include "discretization.h"
#include "dofs/local_dofs.h"
#include "vertex_methods.h"

namespace MFD::internal
{
  namespace
  {
    /// The nodal method, with streamline diffusion.
    template <int dim>
    class Nodal : public Discretization<dim>
    {
      using Base = Discretization<dim>;
      using Base::absorption, Base::density, Base::well_density;
      using Base::data, Base::dof_handler, Base::mesh, Base::problem, Base::settings;
      using Base::source_moments, Base::seals, Base::jumps, Base::step;
      using Part = typename Base::Part;

    public:
      Nodal(const DoFHandler<dim> &handler,
            const Problem<dim>    &equation,
            const Settings<dim>   &choices)
        : Base(handler, equation, choices)
      {
        if (settings.tau)
          given_tau = {mesh, *settings.tau, [](const double tau, const auto &cell) {
                         check_not_negative(tau, "parameter tau", cell);
                       }};
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return [this, part, values = NodalValues<dim>(), scratch = Scratch()](
                 const auto &cell, auto &matrix, auto &rhs) mutable {
          const Index           c    = cell.index();
          const Tensor<1, dim> &beta = data.advection[c];
          if (!seals.is_active(c))
            return;
          values.reinit(cell);
          const double tau =
            settings.tau ?
              given_tau[c] :
              values.streamline_parameter(data.diffusion[c], beta, *settings.stabilization);
          const double load = cell.measure() * (part == Part::sinks ? absorption(c) : density(c));
          for (Index v = 0; v < values.n_dofs(); ++v)
            rhs[v] = load * (values.weight(v) + tau * (values.gradient(v) * beta));
          if (part != Part::sinks && !source_moments.empty())
            {
              const Tensor<1, dim> moment = moment_weight(values, tau) * source_moments[c];
              for (Index v = 0; v < values.n_dofs(); ++v)
                rhs[v] += values.gradient(v) * moment;
            }
          if (part != Part::sinks && step.rate * data.storage[c] > 0)
            add_stored_variation(values, tau, scratch, rhs);
          if (part == Part::system)
            compute_matrix(values, tau, matrix);
        };
      }

      Solution<dim>
      recover(const Potential     &u,
              const BoundaryData  &boundary,
              const BoundaryFlows &flows) const override
      {
        Solution<dim>       solution = empty_solution(mesh);
        std::vector<double> outflows(mesh.n_vertices());
        solution.vertex_values = fixed->values;
        auto outflow           = flows.of_fixed.begin(); // in the order of the vertices
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          if (dof_handler.n_dofs_on(v) > 0)
            {
              const Index dof           = local_dof(dof_handler, v);
              solution.vertex_values[v] = u.above(dof, -jumps.at(v));
              if (fixed->is_fixed[v])
                outflows[v] = dof < u.high.locally_owned_size() ? *outflow : 0;
              outflow += fixed->is_fixed[v];
            }
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          reconstruct(begin, end, u, solution);
        });

        add_dirichlet_fluxes(mesh, problem, seals.closed_faces(), std::move(outflows), solution);
        for (Index t = 0; t < boundary.terms.size(); ++t)
          if (const Index f = boundary.terms[t].face; f != invalid_index)
            solution.boundary_fluxes[mesh.boundary_id(f)] += flows.of_terms[t];
        if (mesh.is_agglomerated())
          fill_fine_vertices(solution);
        return solution;
      }

      bool
      copy_values(const Solution<dim> &solution, Vector &u) const override
      {
        if (solution.vertex_values.size() != mesh.n_vertices())
          return false;
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          if (dof_handler.n_dofs_on(v) > 0)
            u.local_element(local_dof(dof_handler, v)) = solution.vertex_values[v] - jumps.at(v);
        return true;
      }

    private:
      struct Scratch
      {
        FullMatrix<double>  mass;
        std::vector<double> past;
      };

      /// The density has the mean of the past u; this adds the rest of it.
      void
      add_stored_variation(const NodalValues<dim> &values,
                           const double            tau,
                           Scratch                &scratch,
                           dealii::Vector<double> &rhs) const
      {
        const Index c = values.cell().index(), n = values.n_dofs();
        auto &[mass, past]  = scratch;
        const auto vertices = mesh.cell_vertices(c);
        past.resize(n);
        for (Index v = 0; v < n; ++v)
          past[v] = step.past.vertices[vertices[v]] - step.past.vertices[vertices[0]];
        const double mean = values.reconstruct_value(past);
        mass.reinit(n, n);
        add_reaction(values, tau, step.rate * data.storage[c], mass);
        for (Index v = 0; v < n; ++v)
          for (Index w = 0; w < n; ++w)
            rhs[v] += mass(v, w) * (past[w] - mean);
      }

      void
      weigh(const Point<dim> &point, WellContact &contact) const override
      {
        NodalValues<dim> values;
        values.reinit({mesh, contact.cell});
        for (unsigned int v = 0; v < values.n_dofs(); ++v)
          contact.weights.push_back(weight_at(values, v, point));
      }

      std::vector<char>
      idle_entities() const override
      {
        if (!on_any_rank(!seals.statuses().empty(), mesh.communicator()))
          return {};
        std::vector<char> is_idle(mesh.n_vertices(), 1);
        for (Index c = 0; c < mesh.n_cells(); ++c)
          for (const Index v : mesh.cell_vertices(c))
            is_idle[v] = is_idle[v] && !seals.is_active(c);
        mesh.shared_vertices().minimize(is_idle);
        return is_idle;
      }

      bool
      needs_moments() const override
      {
        return settings.stabilization->is_affine_invariant();
      }

      /// The advection term has no first moment to match those of the data, so they fade where it
      /// dominates.
      double
      moment_weight(const NodalValues<dim> &values, const double tau) const
      {
        const Index c = values.cell().index();
        return 1 / values.streamline_factor(
                     data.diffusion[c], data.advection[c], tau, *settings.stabilization);
      }

      void
      compute_matrix(const NodalValues<dim> &values,
                     const double            tau,
                     FullMatrix<double>     &matrix) const
      {
        const Index           c    = values.cell().index();
        const Tensor<1, dim> &beta = data.advection[c];
        values.advection_diffusion_matrix(
          data.diffusion[c], beta, tau, matrix, *settings.stabilization);
        if (const double reaction = absorption(c); reaction > 0)
          add_reaction(values, tau, reaction, matrix);
      }

      void
      add_reaction(const NodalValues<dim> &values,
                   const double            tau,
                   const double            reaction,
                   FullMatrix<double>     &matrix) const
      {
        const Index c = values.cell().index();
        values.add_mass_matrix(reaction, matrix);
        if (needs_moments())
          values.add_moment_matrix(moment_weight(values, tau) * reaction, matrix);
        for (Index v = 0; v < values.n_dofs() && tau > 0; ++v)
          for (Index w = 0; w < values.n_dofs(); ++w)
            matrix(v, w) += mesh.measure(c) * tau * (values.gradient(v) * data.advection[c]) *
                            reaction * values.weight(w);
      }

      void
      reconstruct(const Index      begin,
                  const Index      end,
                  const Potential &u,
                  Solution<dim>   &solution) const
      {
        NodalValues<dim>    values;
        std::vector<Index>  dofs;
        std::vector<double> rises;
        for (Index c = begin; c < end; ++c)
          {
            if (!seals.is_active(c))
              continue;
            values.reinit({mesh, c});
            get_local_dofs(dof_handler, c, dofs);
            const double level = u.high.local_element(dofs[0]);
            rises.clear();
            for (const Index dof : dofs)
              rises.push_back(u.above(dof, level));
            jumps.add(c, rises);
            const double rise     = values.reconstruct_value(rises);
            solution.values[c]    = level + rise;
            solution.gradients[c] = values.reconstruct_gradient(rises);
            solution.fluxes[c]    = -(data.diffusion[c] * solution.gradients[c]);
            solution.net_sources[c] =
              mesh.measure(c) *
              (density(c) + well_density(c) - absorption(c) * ((level - step.level) + rise) -
               data.advection[c] * solution.gradients[c]);
          }
      }

      /// Gives each fine vertex that is neither a node nor fixed the mean of the linear functions
      /// around it.
      void
      fill_fine_vertices(Solution<dim> &solution) const
      {
        std::vector<double> sums(mesh.n_vertices()), counts(mesh.n_vertices());
        for (const auto &cell : mesh.active_cell_iterators())
          if (seals.is_active(cell.index()))
            for (const Index part : mesh.fine_cells(cell.index()))
              for (const Index v : mesh.finest().cell_vertices(part))
                {
                  sums[v] += solution.value(cell, mesh.vertices()[v]);
                  ++counts[v];
                }
        mesh.shared_vertices().reduce(sums, std::plus<>());
        mesh.shared_vertices().reduce(counts, std::plus<>());
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          if (!fixed->is_fixed[v] && dof_handler.n_dofs_on(v) == 0 && counts[v] > 0)
            solution.vertex_values[v] = sums[v] / counts[v];
      }

      std::vector<std::pair<Index, double>>
      read_dirichlet_values() override
      {
        fixed.emplace(mesh, problem, seals.closed_faces());
        std::vector<std::pair<Index, double>> values;
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          if (fixed->is_fixed[v] && dof_handler.n_dofs_on(v) > 0)
            values.emplace_back(local_dof(dof_handler, v), fixed->values[v]);
        return values;
      }

      void
      integrate(const BoundaryCondition<dim> &condition,
                FaceQuadrature<dim>          &quadrature,
                FaceTerm                     &term) const override
      {
        for (const Index v : mesh.face_vertices(term.face))
          term.dofs.push_back(local_dof(dof_handler, v));
        const Index             n      = term.dofs.size();
        const CellAccessor<dim> cell   = fine_cell_at(mesh, term.face);
        const auto             &points = quadrature.reinit(mesh, term.face);
        term.given.resize(n);
        term.level = outside_level(condition, cell, points[0].point);
        for (Index q = 0; q < points.size(); ++q)
          {
            const Outflow outflow(condition, cell, points[q].point, term.level);
            if (outflow.transfer > 0)
              prepare_sum(term.transfer, n);
            for (Index v = 0; v < n; ++v)
              {
                const double test = points[q].weight * quadrature.shape_value(v, q);
                term.given[v] += test * outflow.given;
                for (Index w = 0; w < n && outflow.transfer > 0; ++w)
                  term.transfer(v, w) += test * outflow.transfer * quadrature.shape_value(w, q);
              }
          }
      }

      CellMeans<double>                 given_tau;
      std::optional<FixedVertices<dim>> fixed;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_nodal(const DoFHandler<dim> &dof_handler,
             const Problem<dim>    &problem,
             const Settings<dim>   &settings)
  {
    return std::make_unique<Nodal<dim>>(dof_handler, problem, settings);
  }

  template std::unique_ptr<Discretization<2>>
  make_nodal(const DoFHandler<2> &, const Problem<2> &, const Settings<2> &);
  template std::unique_ptr<Discretization<3>>
  make_nodal(const DoFHandler<3> &, const Problem<3> &, const Settings<3> &);
} // namespace MFD::internal
