#include "base/stopwatch.h"
#include "grid/traversal.h"
#include "solvers/methods.h"

namespace MFD
{
  using namespace internal;

  const char *
  to_string(const Method method)
  {
    constexpr std::array<const char *, 4> names = {"nodal", "mixed", "fe", "rt"};
    return names[static_cast<std::size_t>(method)];
  }

  namespace
  {
    template <int dim>
    void
    check_task(const Mesh<dim>     &mesh,
               const Problem<dim>  &problem,
               const Method         method,
               const Settings<dim> &settings)
    {
      AssertThrow(settings.solver.tolerance > 0 && settings.solver.tolerance < 1,
                  ExcInput("The tolerance must lie between 0 and 1."));
      AssertThrow(settings.stabilization, ExcInput("The stabilization must not be null."));
      AssertThrow(problem.advection.is_zero() || method == Method::nodal || method == Method::fe,
                  ExcNotApplicable(
                    "The ", to_string(method), " method has no advection: use the nodal method."));
      if (method == Method::fe || method == Method::rt)
        {
          const std::string user = concatenate("The ", to_string(method), " method");
          AssertThrow(
            !mesh.is_agglomerated(),
            ExcNotApplicable(user, " needs the cells of a Triangulation, not agglomerates."));
          mesh.unchanged_triangulation(user);
        }
      if (problem.boundary_conditions.empty())
        return;
      const std::set<BoundaryId> known = mesh.boundary_ids();
      for (const auto &[id, condition] : problem.boundary_conditions)
        AssertThrow(known.count(id) > 0,
                    ExcInput("The mesh has no boundary id ", id, ". Known: ", join(known), "."));
    }

    template <int dim>
    void
    check_finite(const Mesh<dim> &mesh, const Solution<dim> &solution)
    {
      collectively(mesh.communicator(), [&] {
        for (Index c = 0; c < mesh.n_cells(); ++c)
          AssertThrow(
            std::isfinite(solution.values[c] + solution.gradients[c] * solution.fluxes[c]),
            ExcFailure("The solution is not finite in cell ",
                       mesh.global_index(c),
                       ": check the scale of the data."));
      });
    }
  } // namespace

  template <int dim>
  Solution<dim>
  solve(const Mesh<dim>     &mesh,
        const Problem<dim>  &problem,
        const Method         method,
        const Settings<dim> &settings)
  {
    Stopwatch stopwatch;
    check_task(mesh, problem, method, settings);
    const FloatingPieces<dim> floating(
      mesh, problem, method == Method::nodal || method == Method::fe);
    const double preparation_seconds = stopwatch.lap();

    constexpr std::array methods = {
      solve_nodal<dim>, solve_mixed<dim>, solve_finite_elements<dim>, solve_raviart_thomas<dim>};
    Solution<dim> solution =
      methods[static_cast<std::size_t>(method)]({mesh, problem, settings, floating});
    floating.remove_means(solution);
    check_finite(mesh, solution);

    if (solution.vertex_values.empty())
      for_each_boundary_face(mesh, [&](const Index f) {
        solution.boundary_fluxes[mesh.boundary_id(f)] += solution.face_fluxes[f];
      });
    sum_by_key(solution.boundary_fluxes, mesh.communicator());

    Statistics &statistics = solution.statistics;
    statistics.setup_seconds += preparation_seconds;
    for (double *seconds : {&statistics.setup_seconds,
                            &statistics.assembly_seconds,
                            &statistics.solve_seconds,
                            &statistics.preconditioner_seconds})
      *seconds = global_max(*seconds, mesh.communicator());
    return solution;
  }

  template Solution<2>
  solve(const Mesh<2> &, const Problem<2> &, Method, const Settings<2> &);
  template Solution<3>
  solve(const Mesh<3> &, const Problem<3> &, Method, const Settings<3> &);
} // namespace MFD
