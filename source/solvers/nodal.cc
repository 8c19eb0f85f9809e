#include <mfdeal/local/nodal_values.h>

#include "base/stopwatch.h"
#include "cell_data.h"
#include "lac/linear_solver.h"
#include "lac/linear_system.h"
#include "lac/preconditioners.h"
#include "methods.h"
#include "vertex_methods.h"

namespace MFD::internal
{
  namespace
  {
    /// Computes the nodal system of one cell at a time.
    template <int dim>
    class NodalWorker
    {
    public:
      NodalWorker(const Task<dim> &task, const CellData<dim> &data)
        : task(task)
        , data(data)
      {
      }

      void
      operator()(const Index c, LocalSystem &local)
      {
        const CellAccessor<dim> cell(task.mesh, c);
        const Tensor<1, dim>   &beta = data.advection[c];
        values.reinit(cell);
        const double tau = streamline_parameter(cell);
        values.advection_diffusion_matrix(
          data.diffusion[c], beta, tau, local.matrix, *task.settings.stabilization);
        if (task.floating.is_anchor(c))
          local.matrix(0, 0) *= 2;

        const double load = cell.measure() * (data.source[c] + task.floating.source_shift(c));
        for (Index v = 0; v < values.n_dofs(); ++v)
          local.rhs[v] = load * (values.weight(v) + tau * (values.gradient(v) * beta));
        if (const double reaction = data.reaction[c]; reaction > 0)
          {
            values.add_mass_matrix(reaction, local.matrix);
            for (Index v = 0; v < values.n_dofs() && tau > 0; ++v)
              for (Index w = 0; w < values.n_dofs(); ++w)
                local.matrix(v, w) +=
                  cell.measure() * tau * (values.gradient(v) * beta) * reaction * values.weight(w);
          }
        for_each_flux_face(task.mesh, task.problem, c, [&](const Index f, const auto &condition) {
          add_face(c, f, condition, local);
        });
      }

      /// Adds the Neumann or Robin terms of face @p f of cell @p c.
      void
      add_face(const Index                   c,
               const Index                   f,
               const BoundaryCondition<dim> &condition,
               LocalSystem                  &local)
      {
        places.clear();
        for (const Index v : task.mesh.face_vertices(f))
          places.push_back(position(task.mesh.cell_vertices(c), v));
        const auto &points = face_quadrature.reinit(task.mesh, f);
        for (Index q = 0; q < points.size(); ++q)
          {
            const Outflow outflow(condition, fine_cell_at(task.mesh, f), points[q].point);
            for (Index v = 0; v < places.size(); ++v)
              {
                const double test = points[q].weight * face_quadrature.shape_value(v, q);
                local.rhs[places[v]] -= test * outflow.given;
                for (Index w = 0; w < places.size() && outflow.transfer > 0; ++w)
                  local.matrix(places[v], places[w]) +=
                    test * outflow.transfer * face_quadrature.shape_value(w, q);
              }
          }
      }

    private:
      double
      streamline_parameter(const CellAccessor<dim> &cell)
      {
        if (!task.settings.tau)
          return values.streamline_parameter(data.diffusion[cell.index()],
                                             data.advection[cell.index()]);
        return task.settings.tau->average(
          cell, cell_quadrature, [](const double tau, const auto &part) {
            check_not_negative(tau, "parameter tau", part);
          });
      }

      const Task<dim>     &task;
      const CellData<dim> &data;
      NodalValues<dim>     values;
      CellQuadrature<dim>  cell_quadrature;
      FaceQuadrature<dim>  face_quadrature;
      std::vector<Index>   places;
    };

    template <int dim>
    void
    reconstruct(const Task<dim> &task, const CellData<dim> &data, Solution<dim> &solution)
    {
      for_each_range(task.mesh.n_cells(), [&](const Index begin, const Index end) {
        NodalValues<dim>    values;
        std::vector<double> u;
        for (Index c = begin; c < end; ++c)
          {
            values.reinit({task.mesh, c});
            u.clear();
            for (const Index v : task.mesh.cell_vertices(c))
              u.push_back(solution.vertex_values[v]);
            solution.values[c]    = values.reconstruct_value(u);
            solution.gradients[c] = values.reconstruct_gradient(u);
            solution.fluxes[c]    = -(data.diffusion[c] * solution.gradients[c]);
            solution.net_sources[c] =
              task.mesh.measure(c) *
              (data.source[c] + task.floating.source_shift(c) -
               data.reaction[c] * solution.values[c] - data.advection[c] * solution.gradients[c]);
          }
      });
    }

    /// The residual of the equations of the fixed vertices: what leaves through each.
    template <int dim>
    std::vector<double>
    vertex_outflows(const Mesh<dim>           &mesh,
                    NodalWorker<dim>           worker,
                    const std::vector<char>   &is_fixed,
                    const std::vector<double> &u)
    {
      std::vector<double> outflows(mesh.n_vertices());
      LocalSystem         local;
      for (Index c = 0; c < mesh.n_cells(); ++c)
        if (const auto vertices = mesh.cell_vertices(c); std::any_of(
              vertices.begin(), vertices.end(), [&](const Index v) { return is_fixed[v]; }))
          {
            local.rhs.assign(vertices.size(), 0.);
            worker(c, local);
            for (Index v = 0; v < vertices.size(); ++v)
              {
                outflows[vertices[v]] += local.rhs[v];
                for (Index w = 0; w < vertices.size(); ++w)
                  outflows[vertices[v]] -= local.matrix(v, w) * u[vertices[w]];
              }
          }
      return outflows;
    }

    /// Gives each fine vertex that is neither a node nor fixed the mean of the linear functions
    /// around it.
    template <int dim>
    void
    fill_fine_vertices(const Mesh<dim> &mesh, std::vector<char> is_known, Solution<dim> &solution)
    {
      std::vector<double> sums(mesh.n_vertices()), counts(mesh.n_vertices());
      for (const auto &cell : mesh.active_cell_iterators())
        {
          for (const Index v : mesh.cell_vertices(cell.index()))
            is_known[v] = 1;
          for (const Index part : mesh.fine_cells(cell.index()))
            for (const Index v : mesh.finest().cell_vertices(part))
              {
                sums[v] += solution.value(cell, mesh.vertices()[v]);
                ++counts[v];
              }
        }
      mesh.shared_vertices().reduce(sums, std::plus<>());
      mesh.shared_vertices().reduce(counts, std::plus<>());
      for (Index v = 0; v < mesh.n_vertices(); ++v)
        if (!is_known[v] && counts[v] > 0)
          solution.vertex_values[v] = sums[v] / counts[v];
    }
  } // namespace

  template <int dim>
  Solution<dim>
  solve_nodal(const Task<dim> &task)
  {
    const Mesh<dim>   &mesh = task.mesh;
    Statistics         statistics;
    Stopwatch          stopwatch;
    FixedVertices<dim> fixed(mesh, task.problem);
    auto               system = std::make_unique<LinearSystem>(
      mesh.all_cell_vertices(), fixed.is_fixed, mesh.shared_vertices());
    statistics.setup_seconds = stopwatch.lap();

    const CellData<dim>    data(mesh, task.problem);
    const NodalWorker<dim> worker(task, data);
    system->assemble(worker, fixed.values);
    statistics.assembly_seconds = stopwatch.lap();

    const auto build_multigrid = [&] {
      return multigrid(system->matrix(), std::vector<char>(system->rhs().size(), 1));
    };
    system->distribute(solve_linear_system(system->matrix(),
                                           system->rhs(),
                                           character(mesh, task.problem),
                                           build_multigrid,
                                           task.settings.solver,
                                           statistics),
                       fixed.values);
    system.reset();

    Solution<dim> solution = empty_solution(mesh);
    solution.statistics    = statistics;
    solution.vertex_values = std::move(fixed.values);
    reconstruct(task, data, solution);
    std::vector<double> outflows;
    collectively(mesh.communicator(), [&] {
      outflows = vertex_outflows(mesh, worker, fixed.is_fixed, solution.vertex_values);
    });
    add_boundary_fluxes(mesh, task.problem, std::move(outflows), solution);
    if (mesh.is_agglomerated())
      fill_fine_vertices(mesh, fixed.is_fixed, solution);
    return solution;
  }

  template Solution<2>
  solve_nodal(const Task<2> &);
  template Solution<3>
  solve_nodal(const Task<3> &);
} // namespace MFD::internal
