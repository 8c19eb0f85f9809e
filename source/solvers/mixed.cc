#include <mfdeal/local/mixed_values.h>

#include "base/stopwatch.h"
#include "cell_data.h"
#include "lac/linear_solver.h"
#include "lac/linear_system.h"
#include "lac/preconditioners.h"
#include "methods.h"

namespace MFD::internal
{
  namespace
  {
    /**
     * Eliminates the flux q = W (p one - lambda) and the value p of one cell at a time. With
     * a = W one and d = one . a + c |P|, the balance one . q + c |P| p = |P| g gives
     * p = (|P| g + a . lambda) / d, and leaves W - a a^T / d on the faces.
     */
    template <int dim>
    class MixedWorker
    {
    public:
      MixedWorker(const Task<dim> &task, const CellData<dim> &data, const FaceModes<dim> &modes)
        : task(task)
        , data(data)
        , modes(modes)
      {
      }

      void
      operator()(const Index c, LocalSystem &local)
      {
        eliminate(c, local.matrix);
        for (Index i = 0; i < a.size(); ++i)
          {
            const double share = a[i] / d;
            local.rhs[i]       = share * load;
            for (Index j = 0; j < a.size(); ++j)
              local.matrix(i, j) -= share * a[j];
          }
        if (task.floating.is_anchor(c))
          local.matrix(0, 0) += d;
        for_each_flux_face(task.mesh, task.problem, c, [&](const Index f, const auto &condition) {
          add_face(f, condition, local);
        });
      }

      /// Fills in cell @p c of @p solution from the face values @p lambda, and returns its outward
      /// fluxes.
      const std::vector<double> &
      recover(const Index                   c,
              const ArrayView<const Index> &own,
              const std::vector<double>    &lambda,
              Solution<dim>                &solution)
      {
        eliminate(c, W);
        // Differences to one face's value keep their digits when u has a large offset.
        const double level = lambda[own[0]], absorption = data.reaction[c] * task.mesh.measure(c);
        drops.resize(own.size());
        for (Index i = 0; i < own.size(); ++i)
          drops[i] = level * values.one(i) - lambda[own[i]];
        const double rise =
          (load - absorption * level - std::inner_product(a.begin(), a.end(), drops.begin(), 0.)) /
          d;

        Tensor<1, dim> gradient;
        for (Index i = 0; i < own.size(); ++i)
          {
            gradient -= drops[i] * values.gradient(i);
            a[i] = std::inner_product(drops.begin(), drops.end(), &W(i, 0), rise * a[i]);
          }
        solution.values[c]      = level + rise;
        solution.gradients[c]   = gradient;
        solution.fluxes[c]      = -(data.diffusion[c] * gradient);
        solution.net_sources[c] = load - absorption * solution.values[c];
        return a;
      }

    private:
      void
      eliminate(const Index c, FullMatrix<double> &matrix)
      {
        values.reinit({task.mesh, c}, modes);
        values.inverse_mass_matrix(data.diffusion[c], matrix, *task.settings.stabilization);
        a.assign(values.n_dofs(), 0.);
        for (Index j = 0; j < a.size(); ++j)
          if (values.one(j) != 0)
            for (Index i = 0; i < a.size(); ++i)
              a[i] += matrix(j, i);
        d = data.reaction[c] * task.mesh.measure(c);
        for (Index i = 0; i < a.size(); ++i)
          d += values.one(i) * a[i];
        load = task.mesh.measure(c) * (data.source[c] + task.floating.source_shift(c));
      }

      /// Projects the outflow of a Neumann or Robin face onto its modes, which are orthogonal and
      /// of equal norm.
      void
      add_face(const Index f, const BoundaryCondition<dim> &condition, LocalSystem &local)
      {
        Index first = 0;
        while (values.face(first) != f)
          ++first;
        const auto &points = quadrature.reinit(task.mesh, f);
        double      area = 0, norm_square = 0;
        for (Index q = 0; q < points.size(); ++q)
          {
            area += points[q].weight;
            norm_square += points[q].weight * std::pow(modes[f][0].dual * quadrature.normal(q), 2);
          }
        for (Index q = 0; q < points.size(); ++q)
          {
            const Outflow outflow(condition, fine_cell_at(task.mesh, f), points[q].point);
            for (Index k = 0; k < modes.n_modes(f); ++k)
              {
                // A given flux keeps its exact total. The transfer must be projected to stay
                // symmetric.
                const bool is_total = k == 0 && condition.transfer.is_zero();
                local.rhs[first + k] -=
                  points[q].weight * outflow.given *
                  (is_total ? 1 : modes[f][k].dual * quadrature.normal(q) / norm_square);
                local.matrix(first + k, first + k) +=
                  points[q].weight * outflow.transfer / (area * norm_square);
              }
          }
      }

      const Task<dim>      &task;
      const CellData<dim>  &data;
      const FaceModes<dim> &modes;
      MixedValues<dim>      values;
      FaceQuadrature<dim>   quadrature;
      FullMatrix<double>    W;
      std::vector<double>   a, drops;
      double                d = 0, load = 0;
    };

    template <int dim>
    Lists<>
    list_cell_modes(const Mesh<dim> &mesh, const FaceModes<dim> &modes)
    {
      Lists<> lists;
      lists.offsets.resize(mesh.n_cells() + 1);
      parallel_for(mesh.n_cells(), [&](const Index c) {
        for (const Index f : mesh.cell_faces(c))
          lists.offsets[c + 1] += modes.n_modes(f);
      });
      lists.allocate_from_lengths();
      parallel_for(mesh.n_cells(), [&](const Index c) {
        Index next = lists.offsets[c];
        for (const Index f : mesh.cell_faces(c))
          for (Index k = 0; k < modes.n_modes(f); ++k)
            lists.entries[next++] = modes.first(f) + k;
      });
      return lists;
    }

    template <int dim>
    Sharing
    shared_modes(const Mesh<dim> &mesh, const FaceModes<dim> &modes)
    {
      Sharing sharing(mesh.communicator());
      for (const auto &[rank, faces] : mesh.shared_faces().entities)
        for (const Index f : faces)
          for (Index k = 0; k < modes.n_modes(f); ++k)
            sharing.entities[rank].push_back(modes.first(f) + k);
      return sharing;
    }

    /// Sets @p lambda to the modes of the Dirichlet data, and returns which those are.
    template <int dim>
    std::vector<char>
    fix_modes(const Task<dim> &task, const FaceModes<dim> &modes, std::vector<double> &lambda)
    {
      std::vector<char>  is_fixed(modes.size(), 0);
      std::vector<Index> faces;
      for_each_dirichlet_face(
        task.mesh, task.problem, [&](const Index f, const auto &) { faces.push_back(f); });
      const auto fix_range = [&](const Index begin, const Index end) {
        FaceQuadrature<dim> quadrature;
        for (const Index f : ArrayView<const Index>(faces.data() + begin, end - begin))
          {
            const auto &condition = task.problem.condition(task.mesh.boundary_id(f));
            const auto &points    = quadrature.reinit(task.mesh, f);
            const auto  value     = [&](const Index q) {
              return dirichlet_value(condition, fine_cell_at(task.mesh, f), points[q].point);
            };
            const double   level = value(0);
            Tensor<1, dim> integral;
            for (Index q = 1; q < points.size(); ++q)
              integral += points[q].weight * (value(q) - level) * quadrature.normal(q);
            for (Index k = 0; k < modes.n_modes(f); ++k)
              {
                lambda[modes.first(f) + k]   = (k == 0 ? level : 0) + modes[f][k].dual * integral;
                is_fixed[modes.first(f) + k] = 1;
              }
          }
      };
      collectively(task.mesh.communicator(), [&] { for_each_range(faces.size(), fix_range); });
      return is_fixed;
    }

    template <int dim>
    Solution<dim>
    recover(const Mesh<dim>           &mesh,
            const MixedWorker<dim>    &worker,
            const FaceModes<dim>      &modes,
            const Lists<>             &cell_modes,
            const std::vector<double> &lambda)
    {
      Solution<dim>       solution = empty_solution(mesh);
      std::vector<double> from_behind(mesh.n_faces());
      solution.face_fluxes.resize(mesh.n_faces());
      const auto recover_range = [&](const Index begin, const Index end) {
        MixedWorker<dim> own_worker = worker;
        for (Index c = begin; c < end; ++c)
          {
            const double *outflow = own_worker.recover(c, cell_modes[c], lambda, solution).data();
            for (const Index f : mesh.cell_faces(c))
              if (modes.n_modes(f) > 0)
                (mesh.face_cells(f)[0] == c ? solution.face_fluxes : from_behind)[f] =
                  *std::exchange(outflow, outflow + modes.n_modes(f));
          }
      };
      collectively(mesh.communicator(), [&] { for_each_range(mesh.n_cells(), recover_range); });

      // The two sides of a face agree up to the solver's residual.
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (!mesh.at_boundary(f))
          solution.face_fluxes[f] = 0.5 * (solution.face_fluxes[f] - from_behind[f]);
      mesh.shared_faces().reduce(solution.face_fluxes, std::plus<>());
      return solution;
    }
  } // namespace

  template <int dim>
  Solution<dim>
  solve_mixed(const Task<dim> &task)
  {
    const Mesh<dim>     &mesh = task.mesh;
    Statistics           statistics;
    Stopwatch            stopwatch;
    const FaceModes<dim> modes(mesh, task.settings.flatness);
    const Lists<>        cell_modes = list_cell_modes(mesh, modes);
    std::vector<double>  lambda(modes.size());
    auto                 system = std::make_unique<LinearSystem>(
      cell_modes, fix_modes(task, modes, lambda), shared_modes(mesh, modes));
    statistics.setup_seconds = stopwatch.lap();

    const CellData<dim>    data(mesh, task.problem);
    const MixedWorker<dim> worker(task, data, modes);
    system->assemble(worker, lambda);
    statistics.assembly_seconds = stopwatch.lap();

    const auto build_multigrid = [&] {
      std::vector<char> one(modes.size());
      for (Index f = 0; f < mesh.n_faces(); ++f)
        if (modes.n_modes(f) > 0)
          one[modes.first(f)] = 1;
      return multigrid(system->matrix(), system->restrict_to_rows(one));
    };
    system->distribute(solve_linear_system(system->matrix(),
                                           system->rhs(),
                                           Character::symmetric,
                                           build_multigrid,
                                           task.settings.solver,
                                           statistics),
                       lambda);
    system.reset();

    Solution<dim> solution   = recover(mesh, worker, modes, cell_modes, lambda);
    statistics.solve_seconds = stopwatch.lap();
    solution.statistics      = statistics;
    return solution;
  }

  template Solution<2>
  solve_mixed(const Task<2> &);
  template Solution<3>
  solve_mixed(const Task<3> &);
} // namespace MFD::internal
