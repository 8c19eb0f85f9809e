#pragma once

#include <mfdeal/local/barrier.h>
#include <mfdeal/numerics/errors.h>
#include <mfdeal/solvers/connection.h>
#include <mfdeal/solvers/well.h>

namespace MFD
{
  /**
   * The condition on one part of the boundary: u is given, or the diffusive flux is
   * @f$ -K \nabla u \cdot n = \mathrm{flux} + \mathrm{transfer} \, (u - \mathrm{value}) @f$.
   *
   *     problem.boundary_conditions[1] = MFD::BoundaryCondition<3>::robin(1e-12, 1e7);
   */
  template <int dim>
  struct BoundaryCondition
  {
    /// u = @p value.
    static BoundaryCondition
    dirichlet(const ScalarCoefficient<dim> &value)
    {
      return {true, value, {}, {}};
    }

    /// The outward flux density is @p flux.
    static BoundaryCondition
    neumann(const ScalarCoefficient<dim> &flux)
    {
      return {false, {}, flux, {}};
    }

    /// The outward flux density is @p transfer times (u - @p outside_value).
    static BoundaryCondition
    robin(const ScalarCoefficient<dim> &transfer, const ScalarCoefficient<dim> &outside_value)
    {
      return {false, outside_value, {}, transfer};
    }

    /// Whether u is fixed. Otherwise the outward flux density is flux + transfer (u - value).
    bool is_dirichlet = false;

    /// The value of u on the boundary, or outside it.
    ScalarCoefficient<dim> value;

    /// The given part of the outward flux density.
    ScalarCoefficient<dim> flux;

    /// The Robin coefficient; not negative.
    ScalarCoefficient<dim> transfer;

    /// Whether one of its coefficients is a function of u.
    bool
    depends_on_u() const
    {
      return value.depends_on_u() || flux.depends_on_u() || transfer.depends_on_u();
    }

    /// Whether nothing flows through.
    bool
    is_no_flow() const
    {
      return !is_dirichlet && flux.is_zero() && transfer.is_zero();
    }
  };

  /// What makes a Problem change in time: the term s du/dt, and where u starts.
  template <int dim>
  struct Transient
  {
    /// s; not negative.
    ScalarCoefficient<dim> storage = 1.;

    /// u at t = 0.
    ScalarCoefficient<dim> initial = {};

    /// From its first event on, a well follows this, whatever else sets its control.
    /// Solver::advance() cuts its steps at these times.
    WellSchedule schedule = {};
  };

  /**
   * The equation
   * @f[ s \, \partial_t u - \operatorname{div}(K \nabla u) + \beta \cdot \nabla u + c u = g @f]
   * with its boundary conditions and wells.
   *
   *     MFD::Problem<3> problem;
   *     problem.diffusion              = 1e-13;
   *     problem.boundary_conditions[0] = MFD::BoundaryCondition<3>::dirichlet(2e7);
   *
   * On a connected piece of the mesh where nothing fixes the level of u, the sources must balance
   * the boundary fluxes, and u has zero mean.
   *
   * K, g and the Neumann and Robin conditions may depend on u; see NonlinearSettings.
   */
  template <int dim>
  struct Problem
  {
    /// K; symmetric positive definite. The mimetic methods also take zero along an axis, which
    /// seals that direction. Cells with K = 0 are inactive.
    TensorCoefficient<dim> diffusion = 1.;

    /// g.
    ScalarCoefficient<dim> source;

    /// c; not negative.
    ScalarCoefficient<dim> reaction;

    /// beta.
    VectorCoefficient<dim> advection;

    /// The conditions by boundary id.
    std::map<BoundaryId, BoundaryCondition<dim>> boundary_conditions;

    /// The condition on the other ids. If unset it is no-flow, or u = 0 if there is no condition
    /// and no well at all.
    std::optional<BoundaryCondition<dim>> default_condition;

    /// The solution, if it is known.
    std::optional<ExactSolution<dim>> exact;

    /// Thin barriers on faces, if any. Only the mixed method honors them.
    Barriers<dim> barriers;

    /**
     * Whether pieces on which nothing fixes the level of u are left out, with their sources, as
     * long as another piece has a level. Solution::statuses marks them. A seal or a zero in K
     * implies it.
     */
    bool allows_cut_off_pieces = false;

    /**
     * On a periodic mesh, u gains this times the shift from each side to the opposite one, which
     * drives a flow. Then nothing may fix the level of u: the other sides are closed, or have a
     * given flux.
     */
    Tensor<1, dim> mean_gradient = {};

    /// The wells. Only the mimetic methods take them.
    Wells<dim> wells = {};

    /// If set, s du/dt joins the equation, and Solver::advance() solves it.
    std::optional<Transient<dim>> transient = {};

    /// Conduits between cells; the same list on all ranks. Only the mimetic methods take them.
    std::vector<Connection> connections = {};

    /// Whether K, the source or a boundary condition depends on u.
    bool
    is_nonlinear() const
    {
      return diffusion.depends_on_u() || source.depends_on_u() ||
             (default_condition && default_condition->depends_on_u()) ||
             std::any_of(boundary_conditions.begin(),
                         boundary_conditions.end(),
                         [](const auto &entry) { return entry.second.depends_on_u(); });
    }

    /// The condition that holds on the boundary part @p id.
    const BoundaryCondition<dim> &
    condition(const BoundaryId id) const
    {
      static const BoundaryCondition<dim> no_flow, zero = BoundaryCondition<dim>::dirichlet(0.);
      if (const auto found = boundary_conditions.find(id); found != boundary_conditions.end())
        return found->second;
      return default_condition                            ? *default_condition :
             boundary_conditions.empty() && wells.empty() ? zero :
                                                            no_flow;
    }
  };

  /// The K with which a @p solution of a @p problem was found, as compute_errors() needs it: the
  /// problem's own, unless that depends on u.
  template <int dim>
  TensorCoefficient<dim>
  diffusion_of(const Problem<dim> &problem, const Solution<dim> &solution)
  {
    return problem.diffusion.depends_on_u() && solution.diffusion ?
             TensorCoefficient<dim>(solution.diffusion) :
             problem.diffusion;
  }

  /// The names of the built-in problems in @p dim dimensions.
  template <int dim>
  std::vector<std::string>
  case_names();

  /// The built-in problem @p name, with Dirichlet data from its solution on the whole boundary.
  template <int dim>
  Problem<dim>
  make_case(const std::string &name);
} // namespace MFD
