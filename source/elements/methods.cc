#include "methods.h"

#include "base/communication.h"
#include "base/stopwatch.h"
#include "solvers/checks.h"
#include "solvers/terms/terms.h"

namespace MFD::internal
{
  template <int dim>
  Solution<dim>
  solve_with_elements(const Mesh<dim>     &mesh,
                      const Problem<dim>  &problem,
                      const Method         method,
                      const Settings<dim> &settings)
  {
    Stopwatch stopwatch;
    require_mpi();
    check_task(mesh, problem, method, settings);
    const std::string user = concatenate("The ", to_string(method), " method");
    AssertThrow(!mesh.is_agglomerated(),
                ExcNotApplicable(user, " needs the cells of a Triangulation, not agglomerates."));
    AssertThrow(
      mesh.periods().empty(),
      ExcNotApplicable(user, " takes no periodic mesh: use the mixed or the nodal method."));
    mesh.unchanged_triangulation(user);
    FloatingPieces<dim> floating(mesh, method == Method::fe, settings.degree);
    Seals<dim>          none(mesh);
    Problem<dim>        whole   = problem; // these methods cannot leave out a piece
    whole.allows_cut_off_pieces = false;
    floating.update(whole, connectivity_of(terms_within_cells(mesh, whole, none)), none);
    const double preparation_seconds = stopwatch.lap();

    ElementResult<dim> result =
      (method == Method::fe ? solve_finite_elements<dim> :
                              solve_raviart_thomas<dim>)({mesh, problem, settings, floating});
    Solution<dim> solution = std::move(result.solution);
    shift_values(mesh, floating.shifts_to_zero_mean(solution.values), solution);
    solution.statistics.setup_seconds += preparation_seconds;
    solution.statistics.iterations = result.convergence.iterations;
    solution.statistics.residual   = result.convergence.residual;

    Defect &defect = result.convergence.defect;
    defect.flow    = conclude<dim>(
      mesh,
      global_sum(result.boundary_gross, mesh.communicator()),
      [&](const Index c) { return result.sources[c]; },
      solution);
    solution.flow_uncertainty = std::max(solution.flow_uncertainty, defect.flow_uncertainty());
    return solution;
  }

  template Solution<2>
  solve_with_elements(const Mesh<2> &, const Problem<2> &, Method, const Settings<2> &);
  template Solution<3>
  solve_with_elements(const Mesh<3> &, const Problem<3> &, Method, const Settings<3> &);
} // namespace MFD::internal
