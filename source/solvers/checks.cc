#include "checks.h"

#include "base/communication.h"
#include "dofs/local_dofs.h"
#include "solvers/nonlinear/laws.h"
#include "solvers/pieces/barriers.h"
#include "solvers/pieces/seals.h"

namespace MFD
{
  const char *
  to_string(const Method method)
  {
    constexpr std::array<const char *, 4> names = {"nodal", "mixed", "fe", "rt"};
    return names.at(static_cast<std::size_t>(method));
  }
} // namespace MFD

namespace MFD::internal
{
  namespace
  {
    /// Throws at what only degree 1 offers.
    template <int dim>
    void
    check_higher_degree(const Mesh<dim>     &mesh,
                        const Problem<dim>  &problem,
                        const Method         method,
                        const Settings<dim> &settings)
    {
      const auto refuse = [&](const bool is_asked_for, const char *feature) {
        AssertThrow(!is_asked_for,
                    ExcNotApplicable(feature, " degree 1, not ", settings.degree, "."));
      };
      const Stabilization<dim> &stabilization = *settings.stabilization;
      refuse(!problem.advection.is_zero(), "Advection needs");
      refuse(method == Method::nodal, "The nodal method has only");
      refuse(!problem.wells.empty(), "Wells need");
      refuse(!problem.connections.empty(), "Connections between cells need");
      refuse(method == Method::mixed && typeid(stabilization) != typeid(ScaledStabilization<dim>),
             "A stabilization that is no multiple of the default needs");
      refuse(mesh.is_agglomerated() && settings.agglomerate_rock == AgglomerateRock::multiscale,
             "Multiscale agglomerates need");
    }

    /// Throws unless the @p method and the @p settings can take the data that depend on u.
    template <int dim>
    void
    check_nonlinear(const Problem<dim> &problem, const Method method, const Settings<dim> &settings)
    {
      check_laws(problem);
      AssertThrow(!problem.is_nonlinear() || is_mimetic(method),
                  ExcNotApplicable(
                    "The ",
                    to_string(method),
                    " method takes no data that depend on u: use the mixed or the nodal method."));
      AssertThrow(settings.nonlinear.tolerance > 0 && settings.nonlinear.tolerance < 1 &&
                    settings.nonlinear.max_iterations > 0,
                  ExcInput("The nonlinear iteration needs a tolerance between 0 and 1, and at "
                           "least one iteration."));
    }
  } // namespace

  template <int dim>
  void
  check_task(const Mesh<dim>     &mesh,
             const Problem<dim>  &problem,
             const Method         method,
             const Settings<dim> &settings)
  {
    AssertThrow(settings.solver.tolerance > 0 && settings.solver.tolerance < 1,
                ExcInput("The tolerance must lie between 0 and 1."));
    AssertThrow(!settings.solver.preconditioner || !settings.solver.direct,
                ExcInput("Ask for the direct solver or give a preconditioner, but not both."));
    AssertThrow(!settings.solver.preconditioner || method != Method::rt,
                ExcNotApplicable(
                  "The rt method has a block system, and takes no preconditioner of your own."));
    AssertThrow(settings.multiscale.n_modes > 0 && settings.multiscale.reach > 0 &&
                  std::isfinite(settings.multiscale.reach),
                ExcInput("Multiscale agglomerates need at least one mode, and a positive reach."));
    AssertThrow(settings.stabilization, ExcInput("The stabilization must not be null."));
    check_degree(settings.degree);
    check_nonlinear(problem, method, settings);
    if (settings.degree > 1)
      check_higher_degree(mesh, problem, method, settings);
    AssertThrow(problem.advection.is_zero() || method == Method::nodal || method == Method::fe,
                ExcNotApplicable(
                  "The ", to_string(method), " method has no advection: use the nodal method."));
    AssertThrow(
      method == Method::mixed ||
        (method == Method::nodal ? !has_jumps(mesh.finest(), problem) :
                                   read_barriers(mesh.finest(), problem).empty()),
      ExcNotApplicable(
        "The ",
        to_string(method),
        " method cannot honor barriers or transmissibility multipliers: use the mixed method."));
    AssertThrow((problem.wells.empty() && !problem.transient) || is_mimetic(method),
                ExcNotApplicable(
                  "The ",
                  to_string(method),
                  " method has no wells and no time steps: use the mixed or the nodal method."));
    AssertThrow(problem.connections.empty() || is_mimetic(method),
                ExcNotApplicable(
                  "The ",
                  to_string(method),
                  " method has no connections between cells: use the mixed or the nodal method."));
    if (problem.boundary_conditions.empty())
      return;
    const std::set<BoundaryId> known = mesh.boundary_ids();
    for (const auto &[id, condition] : problem.boundary_conditions)
      check_boundary_id(known, id);
  }

  void
  check_boundary_id(const std::set<BoundaryId> &known, const BoundaryId id)
  {
    AssertThrow(known.count(id) > 0,
                ExcInput("The mesh has no boundary id ", id, ". Known: ", join(known), "."));
  }

  template <int dim>
  double
  conclude(const Mesh<dim>                    &mesh,
           const double                        boundary_gross,
           const std::function<double(Index)> &source_of,
           Solution<dim>                      &solution)
  {
    MPI_Comm    communicator = mesh.communicator();
    long double net = 0, gross = 0;
    collectively(communicator, [&] {
      for (Index c = 0; c < mesh.n_cells(); ++c)
        {
          AssertThrow(
            std::isfinite(solution.values[c] + solution.gradients[c] * solution.fluxes[c]),
            ExcFailure("The solution is not finite in cell ",
                       mesh.global_index(c),
                       ": check the scale of the data."));
          const double source = source_of(c);
          net += solution.net_sources[c];
          gross += std::abs(source) + std::abs(source - solution.net_sources[c]);
        }
    });
    for (const auto &[id, outflow] : solution.boundary_fluxes)
      net -= outflow;
    sum_by_key(solution.boundary_fluxes, communicator);
    const double flow         = 0.5 * (boundary_gross + global_sum(double(gross), communicator)),
                 left         = std::abs(global_sum(double(net), communicator));
    solution.balance          = flow > 0 ? left / flow : 0;
    solution.flow_uncertainty = std::min(std::max(solution.flow_uncertainty, solution.balance), 1.);

    Statistics &statistics = solution.statistics;
    for (double *seconds : {&statistics.setup_seconds,
                            &statistics.assembly_seconds,
                            &statistics.solve_seconds,
                            &statistics.preconditioner_seconds})
      *seconds = global_max(*seconds, communicator);
    return flow;
  }

#define INSTANTIATE(dim)                                                     \
  template void check_task(                                                  \
    const Mesh<dim> &, const Problem<dim> &, Method, const Settings<dim> &); \
  template double conclude(                                                  \
    const Mesh<dim> &, double, const std::function<double(Index)> &, Solution<dim> &);
  INSTANTIATE(2)
  INSTANTIATE(3)
} // namespace MFD::internal
