#include <mfdeal/local/nodal_values.h>

#include "discretization.h"
#include "dofs/local_dofs.h"
#include "nodal_mass.h"
#include "seal_leakage.h"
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
      using Base::data, Base::dof_handler, Base::jumps, Base::mesh, Base::problem, Base::settings;
      using Part = typename Base::Part;

    public:
      explicit Nodal(const typename Base::Input &input)
        : Base(input)
      {
        if (settings.tau)
          given_tau = {mesh, *settings.tau, [](const double tau, const auto &cell) {
                         check_not_negative(tau, "parameter tau", cell);
                       }};
        if (Nodal::needs_source_moments() && varies_within_cells(mesh, problem.reaction))
          reaction_moments = means_and_moments(mesh, problem.reaction, "reaction").second;
        if (!problem.transient)
          return;
        storage_shapes.resize(mesh.n_cells());
        for_each_range(mesh.n_cells(), [&](const Index begin, const Index end) {
          NodalValues<dim> values;
          for (Index c = begin; c < end; ++c)
            {
              values.reinit({mesh, c});
              storage_shapes[c] = {values.inertia(),
                                   undershoot_time(values.inertia(), data.diffusion[c])};
            }
        });
      }

      CellWorker<dim>
      worker(const Part part) const override
      {
        return [this, part, values = NodalValues<dim>(), past = std::vector<double>()](
                 const auto &cell, auto &matrix, auto &rhs) mutable {
          const Index           c    = cell.index();
          const Tensor<1, dim> &beta = data.advection[c];
          if (!data.seals.is_active(c))
            return;
          values.reinit(cell);
          const double tau = tau_on(values);
          const double load =
            cell.measure() * (part == Part::absorption ? data.absorption(c) : data.load_density(c));
          for (Index v = 0; v < values.n_dofs(); ++v)
            rhs[v] = load * (values.weight(v) + tau * (values.gradient(v) * beta));
          if (has_moments && (!data.source_moments.empty() || !reaction_moments.empty()))
            {
              const Tensor<1, dim> moment = moment_weight(values, tau) * moment_of(part, c);
              for (Index v = 0; v < values.n_dofs(); ++v)
                rhs[v] += values.gradient(v) * moment;
            }
          if (part == Part::absorption)
            return;
          const double lumping = lumping_on(c);
          if (data.step.rate * data.storage[c] > 0)
            add_stored_variation(values, tau, lumping, past, rhs);
          if (part == Part::system)
            compute_matrix(values, tau, lumping, matrix);
        };
      }

      typename Base::DiffusionWorker
      diffusion_worker() const override
      {
        return [this, values = NodalValues<dim>()](const Index c, auto &form) mutable {
          values.reinit({mesh, c});
          values.stiffness_matrix(data.diffusion[c], form.matrix, *settings.stabilization);
          form.gradients.clear();
          for (Index v = 0; v < values.n_dofs(); ++v)
            form.gradients.push_back(values.gradient(v));
        };
      }

      Solution<dim>
      recover(const Potential &u, const Flows &flows) const override
      {
        Solution<dim>       solution = empty_solution(mesh);
        std::vector<double> outflows(mesh.n_vertices());
        solution.vertex_values = fixed->values;
        auto outflow           = flows.at_fixed.begin(); // in the order of the vertices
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
          reconstruct(begin, end, u, flows, solution);
        });

        add_dirichlet_fluxes(
          mesh, problem, data.seals.closed_faces(), std::move(outflows), solution);
        for (const auto &[f, flow] : flows.through_faces)
          solution.boundary_fluxes[mesh.boundary_id(f)] += flow;
        if (mesh.is_agglomerated())
          fill_fine_vertices(solution);
        return solution;
      }

      bool
      needs_source_moments() const override
      {
        return has_moments || problem.transient;
      }

      void
      interpolate(const Index face,
                  FaceQuadrature<dim> &,
                  const std::function<double(const Point<dim> &)> &u,
                  std::vector<std::pair<Index, double>>           &values) const override
      {
        for (const Index v : mesh.face_vertices(face))
          values.emplace_back(local_dof(dof_handler, v), u(mesh.vertices()[v]));
      }

      FaceOutflow
      integrate(const Index                face,
                const FaceQuadrature<dim> &quadrature,
                const std::vector<double> &given,
                const std::vector<double> &transfer) const override
      {
        FaceOutflow outflow;
        for (const Index v : mesh.face_vertices(face))
          outflow.dofs.push_back(local_dof(dof_handler, v));
        const Index n = outflow.dofs.size();
        outflow.given.resize(n);
        for (Index q = 0; q < given.size(); ++q)
          {
            const bool is_robin = !transfer.empty() && transfer[q] != 0;
            if (is_robin)
              prepare_sum(outflow.transfer, n);
            for (Index v = 0; v < n; ++v)
              {
                const double test = quadrature.shape_value(v, q);
                outflow.given[v] += test * given[q];
                for (Index w = 0; w < n && is_robin; ++w)
                  outflow.transfer(v, w) += test * transfer[q] * quadrature.shape_value(w, q);
              }
          }
        return outflow;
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

      typename Base::Energy
      energy(const ArrayView<const Index> &cells, const Solution<dim> &solution) const override
      {
        typename Base::Energy  sum;
        NodalValues<dim>       values;
        FullMatrix<double>     matrix;
        dealii::Vector<double> rises;
        for (const Index c : cells)
          {
            values.reinit({mesh, c});
            values.stiffness_matrix(data.diffusion[c], matrix, *settings.stabilization);
            rises.reinit(values.n_dofs(), true);
            for (Index v = 0; v < rises.size(); ++v)
              rises[v] = solution.vertex_values[mesh.cell_vertices(c)[v]] - solution.values[c];
            sum.total += matrix.matrix_norm_square(rises);
            sum.consistent -= mesh.measure(c) * (solution.fluxes[c] * solution.gradients[c]);
          }
        return sum;
      }

      double
      flow_through_seals(const Potential                &u,
                         const FixedValues              &fixed_values,
                         const Flows                    &flows,
                         const std::vector<GlobalIndex> &pieces) const override
      {
        return data.seals.exist() ?
                 flow_at_shared_vertices<dim>(*this, u, fixed_values, flows, pieces) :
                 0;
      }

    private:
      /// The share of the lumped mass on cell @p c, which fades as the steps outlast the
      /// undershoot.
      double
      lumping_on(const Index c) const
      {
        return data.step.rate * data.storage[c] > 0 ?
                 std::max(1 - std::pow(data.step.length /
                                         (data.storage[c] * storage_shapes[c].undershoot_time),
                                       2),
                          0.) :
                 0;
      }

      VariationMass<dim>
      variation_mass(const NodalValues<dim> &values, const double tau, const double lumping) const
      {
        return {values,
                storage_shapes.empty() ? values.inertia() :
                                         storage_shapes[values.cell().index()].inertia,
                has_moments ? moment_weight(values, tau) : 0,
                lumping};
      }

      double
      tau_on(const NodalValues<dim> &values) const
      {
        const Index c = values.cell().index();
        return settings.tau ? given_tau[c] :
                              values.streamline_parameter(
                                data.diffusion[c], data.advection[c], *settings.stabilization);
      }

      /// The first moment on cell @p c of the density that a @p part tests.
      Tensor<1, dim>
      moment_of(const Part part, const Index c) const
      {
        const Tensor<1, dim> of_reaction =
                               reaction_moments.empty() ? Tensor<1, dim>() : reaction_moments[c],
                             of_source = data.source_moments.empty() ? Tensor<1, dim>() :
                                                                       data.source_moments[c];
        return part == Part::absorption ? of_reaction :
                                          of_source - data.step.reference * of_reaction;
      }

      /**
       * Moves the reaction from the centroid to its own center of mass, at the offset d. With m = c
       * |P|, that turns m u_P v_P into m (u_P + d . grad u) (v_P + d . grad v). The load has the
       * first moment of g, so without this, g = c U would not give u = U, and the error would grow
       * with U.
       */
      void
      add_reaction_moment(const NodalValues<dim> &values,
                          const double            tau,
                          FullMatrix<double>     &matrix) const
      {
        const Index          c      = values.cell().index();
        const double         mass   = mesh.measure(c) * data.reaction[c];
        const Tensor<1, dim> offset = moment_weight(values, tau) * reaction_moments[c] / mass;
        for (Index v = 0; v < values.n_dofs(); ++v)
          for (Index w = 0; w < values.n_dofs(); ++w)
            {
              const double test = values.gradient(v) * offset, trial = values.gradient(w) * offset;
              matrix(v, w) += mass * (values.weight(v) * trial + test * (values.weight(w) + trial));
            }
      }

      /// Adds the load of the past u's variation within the cell. CellData::load_density() has its
      /// mean.
      void
      add_stored_variation(const NodalValues<dim> &values,
                           const double            tau,
                           const double            lumping,
                           std::vector<double>    &past,
                           dealii::Vector<double> &rhs) const
      {
        const Index      c        = values.cell().index();
        const auto       vertices = mesh.cell_vertices(c);
        const TimeState &state    = data.step.past;
        past.resize(vertices.size());
        for (Index v = 0; v < past.size(); ++v)
          past[v] = state.vertices[vertices[v]] - state.vertices[vertices[0]];
        for (Index v = 0; v < past.size() && !state.corners.empty(); ++v)
          past[v] += lumping * state.corners[mesh.all_cell_vertices().offsets[c] + v];
        const VariationMass<dim> mass = variation_mass(values, tau, lumping);
        mass.vmult_add(mesh.measure(c) * data.step.rate * data.storage[c], past, rhs);
        if (lumping > 0 && (!data.source_moments.empty() || !reaction_moments.empty()))
          mass.lump_load(moment_of(Part::load, c) -
                           (state.cells[c] - data.step.reference) * moment_of(Part::absorption, c),
                         rhs);
      }

      void
      weigh(const Point<dim> &given, PointSource &source) const override
      {
        // Along a zero of K nothing resists a slope of u, so the source sees only the cell's mean
        // there.
        const SymmetricTensor<2, dim> &K     = data.diffusion[source.cell];
        Point<dim>                     point = given;
        for (const auto &[value, axis] : principal_axes(K))
          if (stands_for_zero(value, K))
            point += (mesh.centroid(source.cell) - point) * axis * axis;
        NodalValues<dim> values;
        values.reinit({mesh, source.cell});
        for (unsigned int v = 0; v < values.n_dofs(); ++v)
          source.weights.push_back(values.shape_value(v, point));
      }

      std::vector<char>
      idle_entities() const override
      {
        if (!on_any_rank(!data.seals.statuses().empty(), mesh.communicator()))
          return {};
        std::vector<char> is_idle(mesh.n_vertices(), 1);
        for (Index c = 0; c < mesh.n_cells(); ++c)
          for (const Index v : mesh.cell_vertices(c))
            is_idle[v] = is_idle[v] && !data.seals.is_active(c);
        mesh.shared_vertices().minimize(is_idle);
        return is_idle;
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
                     const double            lumping,
                     FullMatrix<double>     &matrix) const
      {
        const Index           c    = values.cell().index();
        const Tensor<1, dim> &beta = data.advection[c];
        values.advection_diffusion_matrix(
          data.diffusion[c], beta, tau, matrix, *settings.stabilization);
        if (const double reaction = data.absorption(c); reaction > 0)
          add_reaction(values, tau, lumping, reaction, matrix);
        if (has_moments && !reaction_moments.empty() && data.reaction[c] > 0)
          add_reaction_moment(values, tau, matrix);
      }

      void
      add_reaction(const NodalValues<dim> &values,
                   const double            tau,
                   const double            lumping,
                   const double            reaction,
                   FullMatrix<double>     &matrix) const
      {
        const Index  c    = values.cell().index();
        const double mass = reaction * mesh.measure(c);
        variation_mass(values, tau, lumping).add_to(mass, matrix);
        for (Index v = 0; v < values.n_dofs(); ++v)
          {
            const double test =
              mass * (values.weight(v) + tau * (values.gradient(v) * data.advection[c]));
            for (Index w = 0; w < values.n_dofs(); ++w)
              matrix(v, w) += test * values.weight(w);
          }
      }

      void
      reconstruct(const Index      begin,
                  const Index      end,
                  const Potential &u,
                  const Flows     &flows,
                  Solution<dim>   &solution) const
      {
        NodalValues<dim>    values;
        std::vector<Index>  dofs;
        std::vector<double> rises;
        for (Index c = begin; c < end; ++c)
          {
            if (!data.seals.is_active(c))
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
              mesh.measure(c) * (data.load_density(c) + flows.into(c) / mesh.measure(c) -
                                 data.absorption(c) * ((level - data.step.reference) + rise) -
                                 data.advection[c] * solution.gradients[c]);
            if (has_moments && !reaction_moments.empty())
              solution.net_sources[c] -= moment_weight(values, tau_on(values)) *
                                         (reaction_moments[c] * solution.gradients[c]);
          }
      }

      /// Gives each fine vertex that is neither a node nor fixed the mean of the linear functions
      /// around it.
      void
      fill_fine_vertices(Solution<dim> &solution) const
      {
        std::vector<double> sums(mesh.n_vertices()), counts(mesh.n_vertices());
        for (const auto &cell : mesh.active_cell_iterators())
          if (data.seals.is_active(cell.index()))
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
        fixed.emplace(mesh, problem, data.seals.closed_faces());
        std::vector<std::pair<Index, double>> values;
        for (Index v = 0; v < mesh.n_vertices(); ++v)
          if (fixed->is_fixed[v] && dof_handler.n_dofs_on(v) > 0)
            values.emplace_back(local_dof(dof_handler, v), fixed->values[v]);
        return values;
      }

      /// Whether the load and the mass matrix have the first and second moments.
      const bool has_moments = settings.stabilization->is_affine_invariant();

      /// What each load of a time step needs of a cell; empty in a steady problem.
      struct StorageShape
      {
        SymmetricTensor<2, dim> inertia;
        double                  undershoot_time = 0;
      };
      std::vector<StorageShape> storage_shapes;

      CellMeans<double>                 given_tau;
      std::optional<FixedVertices<dim>> fixed;

      /// Each cell's integral of c (x - x_P); empty if all are zero, or not needed.
      std::vector<Tensor<1, dim>> reaction_moments;
    };
  } // namespace

  template <int dim>
  std::unique_ptr<Discretization<dim>>
  make_nodal(const typename Discretization<dim>::Input &input)
  {
    return std::make_unique<Nodal<dim>>(input);
  }

  template std::unique_ptr<Discretization<2>>
  make_nodal<2>(const Discretization<2>::Input &);
  template std::unique_ptr<Discretization<3>>
  make_nodal<3>(const Discretization<3>::Input &);
} // namespace MFD::internal
