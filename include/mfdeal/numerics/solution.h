#pragma once

#include <mfdeal/base/exceptions.h>
#include <mfdeal/grid/mesh.h>
#include <mfdeal/lac/linear_solver_settings.h>
#include <mfdeal/numerics/cell_polynomials.h>
#include <mfdeal/numerics/run_history.h>

#include <optional>

namespace MFD
{
  /// What a solve took. The same on all ranks.
  struct Statistics
  {
    /// The rows of the global system, without Dirichlet rows.
    GlobalIndex unknowns = 0;

    /// Its entries, without Dirichlet rows and columns.
    GlobalIndex matrix_entries = 0;

    /// The Krylov iterations.
    unsigned int iterations = 0;

    /// The true residual, as LinearSolverSettings::tolerance measures it.
    double residual = 0;

    /// Seconds for the numbering; with deal.II's elements also for the constraints and the sparsity
    /// pattern.
    double setup_seconds = 0;

    /// Seconds for all else up to the matrix.
    double assembly_seconds = 0;

    /// Seconds for the preconditioner, the iterations and the mixed method's back substitution.
    double solve_seconds = 0;

    /// The part of #solve_seconds that built the preconditioner.
    double preconditioner_seconds = 0;

    /// The name of the preconditioner that finished the solve: "multigrid", "cell-wise multigrid",
    /// "ILU", "partial factorization", "factorization", that of a CustomPreconditioner, or for the
    /// elements "ML".
    std::string preconditioner = {};

    /// If the data depend on u, the linear problems that were solved. Otherwise 0.
    unsigned int nonlinear_iterations = 0;

    /// Adds the iterations and the seconds of an @p other solve.
    Statistics &
    operator+=(const Statistics &other)
    {
      iterations += other.iterations;
      nonlinear_iterations += other.nonlinear_iterations;
      setup_seconds += other.setup_seconds;
      assembly_seconds += other.assembly_seconds;
      solve_seconds += other.solve_seconds;
      preconditioner_seconds += other.preconditioner_seconds;
      return *this;
    }
  };

  /// Whether a cell takes part in a solve. Those that do not have the value 0 and no flux.
  enum class CellStatus : std::uint8_t
  {
    active,

    /// K is zero.
    inactive,

    /// Nothing fixes the level of u on its piece: see Problem::allows_cut_off_pieces.
    cut_off
  };

  /// What took no part in a solve. The same on all ranks.
  struct Exclusions
  {
    /// The cells with K = 0.
    GlobalIndex n_inactive_cells = 0;

    /// The cells of the pieces that are cut off.
    GlobalIndex n_cut_off_cells = 0;

    /// These pieces.
    GlobalIndex n_cut_off_pieces = 0;

    /// The sum of the sizes of their sources and given boundary flows, which are left out with
    /// them.
    double ignored_flow = 0;
  };

  /// The cells in which a K that depends on u has fallen to zero. They keep a tiny K, so that they
  /// can fill again. The same on all ranks.
  struct DryCells
  {
    /// Their number.
    GlobalIndex count = 0;

    /// Their share of the energy. It is near zero, unless the data force a flow through them.
    double energy_share = 0;
  };

  /// What a well does in a solution.
  struct WellState
  {
    /// The total flow from it into the domain.
    double rate = 0;

    /// u in it.
    double u = 0;
  };

  /// Which condition holds in a well.
  enum class WellMode : std::uint8_t
  {
    /// Its rate or u, as given.
    as_given,

    /// One of its WellLimits, with less than the given rate.
    at_limit,

    /// The rate 0, since the rock's own u lies beyond the limit.
    stopped,

    /// It is shut. Its u is the mean of the rock's along it.
    shut
  };

  /// Why the index of a well may be off by more than a few per cent.
  enum class WellDoubt : std::uint8_t
  {
    /// Contrasts of K, barriers or walls lie near it in more than one direction.
    near_planes,

    /// With its skin it reaches a side, a barrier or another well.
    too_wide,

    /// Since its control has jumped, the change of u has not yet crossed its cells.
    short_time,

    /// It keeps its rate only with a u at which K has fallen to zero.
    dry,

    /// K depends on u, and a contrast near it is not the one that its index was found for.
    changed_contrast
  };

  namespace internal
  {
    /// The flow into an owned cell from the well with this place in Solution::wells.
    struct ContactFlow
    {
      Index  well, cell;
      double flow;
    };
  } // namespace internal

  /**
   * The result of any method on a Mesh: a linear function @f$ u_P + g_P \cdot (x - x_P) @f$ on each
   * owned cell, and what the method adds. With a higher degree these are the means of u and its
   * gradient, and value() has the whole polynomial. The functions that take it with a mesh throw if
   * that has other cells.
   *
   *     const MFD::Solution<3> solution = MFD::solve(mesh, problem, MFD::Method::mixed);
   *     const double outflow = solution.boundary_fluxes.at(1), u = solution.value(cell, x);
   */
  template <int dim>
  struct Solution
  {
    /// The mean on each cell, which the linear function has at the centroid.
    std::vector<double> values;

    /// The mean of the gradient on each cell.
    std::vector<Tensor<1, dim>> gradients;

    /// The mean of the flux -K grad u on each cell.
    std::vector<Tensor<1, dim>> fluxes;

    /// Each cell's integral of g - c u - beta . grad u - s du/dt, and the flow from its wells and
    /// connections, which the outflow should balance.
    std::vector<double> net_sources;

    /// From the nodal method and finite elements: the value at each vertex of the mesh.
    std::vector<double> vertex_values;

    /// From the mixed and Raviart-Thomas methods: the total flux along each face's normal.
    std::vector<double> face_fluxes;

    /// The total outward diffusive flux by boundary id, over all ranks.
    std::map<BoundaryId, double> boundary_fluxes;

    /// From deal.II's elements, if u is known: the relative L2 and energy errors of the element
    /// function itself.
    std::optional<std::array<double, 2>> element_errors;

    /// The cost.
    Statistics statistics;

    /// From the mixed method: the modes of u on each face, at the places that FaceModes::first()
    /// gives.
    std::vector<double> face_values;

    /// The size of the sum of all flows in and out, sources included, over the flow through the
    /// model.
    double balance = 0;

    /**
     * How far the boundary fluxes may be from those of the exact discrete solution, over the flow
     * through the model: the mass that the residual and rounding lose, at least #balance and at
     * most 1. For the nodal method it includes what passes a seal at shared vertices. After
     * make_solution() it is #balance.
     */
    double flow_uncertainty = 0;

    /// For each cell; empty if all cells on all ranks are active.
    std::vector<CellStatus> statuses;

    /// The counts of those that are not.
    Exclusions exclusions;

    /// The wells by name; the same on all ranks.
    std::map<std::string, WellState> wells;

    /// The flow from the wells into each cell; empty without wells.
    std::vector<double> well_flows;

    /// From Solver::advance(): the time.
    double time = 0;

    /// From Solver::advance(): the integral of s du/dt over all ranks.
    double storage_rate = 0;

    /// Whether an owned @p cell took part. Ranges, errors and point values pass over the others.
    bool
    is_active(const Index cell) const
    {
      return statuses.empty() || statuses[cell] == CellStatus::active;
    }

    /// Whether #flow_uncertainty is at most 1e-4.
    bool
    has_trusted_flows() const
    {
      return flow_uncertainty <= internal::trusted_uncertainty;
    }

    /// @cond INTERNAL
    /// Of the mesh that was solved on; 0 in a solution that a user has filled in.
    std::uint64_t mesh_fingerprint = 0;
    /// @endcond

    /// The flow through each of Problem::connections, from its first cell to its second; the same
    /// on all ranks.
    std::vector<double> connection_flows;

    /// From a Solver: the least and the greatest u that the maximum principle allows with the data,
    /// in time with all data so far. An end is infinite where a source, a given flux or a well's
    /// rate drives u toward it.
    std::array<double, 2> allowed_range = {-HUGE_VAL, HUGE_VAL};

    /// How far value_range() leaves that range, over its width. An infinite end counts as the
    /// solution's own.
    double overshoot = 0;

    /// From multiscale agglomerates: the solution on Mesh::finest(), whose fluxes balance in each
    /// fine cell. This one then holds its means and sums, and the functions that take a Solution
    /// use the fine one. Otherwise null.
    std::shared_ptr<const Solution> fine = {};

    /// From Solver::advance(): all flows so far.
    Budget budget = {};

    /// For each of the #wells, the condition that holds in it.
    std::map<std::string, WellMode> well_modes = {};

    /// The names of the wells whose rate or u is in doubt, by the reason; diagnose() warns of them.
    std::map<WellDoubt, std::set<std::string>> well_doubts = {};

    /// @cond INTERNAL

    /// This rank's part of what the wells add to the linear functions at a point; empty without
    /// wells.
    std::function<double(const Point<dim> &)> well_cones = {};

    /// For Solver::resume().
    internal::StepMemory step_memory = {};

    /// With #polynomials, for each cell: the integral of grad u . K grad u, and the method's whole
    /// energy of diffusion.
    std::vector<std::array<double, 2>> cell_energies = {};

    /// With #polynomials and in time, TimeState::variations.
    std::vector<double> stored_variations = {};

    /// Whether nothing shows that this is the solution on another mesh.
    bool
    fits(const Mesh<dim> &mesh) const
    {
      return (mesh_fingerprint == 0 || mesh_fingerprint == mesh.fingerprint()) &&
             values.size() == mesh.n_cells() && gradients.size() == mesh.n_cells() &&
             (!polynomials.exist() || polynomials.origins.size() == mesh.n_cells());
    }
    /// @endcond

    /// With a degree above 1: on each cell, u less its mean.
    CellPolynomials<dim> polynomials = {};

    /// From the mixed method of such a degree: u on each face, at the places that
    /// FacePolynomials::first() gives. The #face_values are its modes.
    std::vector<double> face_coefficients = {};

    /// @cond INTERNAL
    /// The #well_flows by well. With multiscale agglomerates only the #fine solution has them.
    std::vector<internal::ContactFlow> contact_flows = {};
    /// @endcond

    /// If Problem::diffusion depends on u: the K that this solution was found with, at a point of
    /// an owned cell of the finest mesh. Otherwise empty.
    std::function<SymmetricTensor<2, dim>(const CellAccessor<dim> &, const Point<dim> &)>
      diffusion = {};

    /// The cells in which such a K has fallen to zero.
    DryCells dry_cells = {};

    /// The linear function or the polynomial of @p cell at @p point.
    double
    value(const CellAccessor<dim> &cell, const Point<dim> &point) const
    {
      AssertThrow(fits(cell.mesh()), ExcInput("The Solution belongs to another mesh."));
      AssertIndexRange(cell.index(), values.size());
      return values[cell.index()] + (polynomials.exist() ?
                                       polynomials.value(cell.index(), point) :
                                       gradients[cell.index()] * (point - cell.centroid()));
    }

    /// Its gradient.
    Tensor<1, dim>
    gradient(const CellAccessor<dim> &cell, const Point<dim> &point) const
    {
      AssertThrow(fits(cell.mesh()), ExcInput("The Solution belongs to another mesh."));
      AssertIndexRange(cell.index(), gradients.size());
      return polynomials.exist() ? polynomials.gradient(cell.index(), point) :
                                   gradients[cell.index()];
    }
  };

  /// Solution::value() of the @p solution at @p points, which all ranks pass alike. Throws if one
  /// lies outside.
  template <int dim>
  std::vector<double>
  point_values(const Mesh<dim>               &mesh,
               const Solution<dim>           &solution,
               const std::vector<Point<dim>> &points);

  /// What gauges at these @p points would read: point_values(), and near a well the steep cone that
  /// the cells do not resolve. Within a well that is u on its wall. Collective.
  template <int dim>
  std::vector<double>
  probe_values(const Mesh<dim>               &mesh,
               const Solution<dim>           &solution,
               const std::vector<Point<dim>> &points);

  /// The total flux along each face's normal: the solution's own, or else the mean of the two
  /// cells' fluxes. Collective.
  template <int dim>
  std::vector<double>
  face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution);

  /// The largest difference between a cell's outflow and net source, over the largest flow through
  /// a cell. Collective.
  template <int dim>
  double
  mass_imbalance(const Mesh<dim> &mesh, const Solution<dim> &solution);

  /// The integral of -flux . gradient. Collective.
  template <int dim>
  double
  energy(const Mesh<dim> &mesh, const Solution<dim> &solution);

  /// The least and the greatest of the Solution::values, and of those at the vertices if there are
  /// any. Collective.
  template <int dim>
  std::array<double, 2>
  value_range(const Mesh<dim> &mesh, const Solution<dim> &solution);

  namespace internal
  {
    /// Throws unless @p solution is one on @p mesh. Collective.
    template <int dim>
    void
    check_solution(const Mesh<dim> &mesh, const Solution<dim> &solution);

    /// A solution on @p mesh with room for each cell.
    template <int dim>
    Solution<dim>
    empty_solution(const Mesh<dim> &mesh);

    /// For each face, the mean of the solution's flux vectors on its cells, ghosts included.
    template <int dim>
    std::vector<Tensor<1, dim>>
    mean_face_fluxes(const Mesh<dim> &mesh, const Solution<dim> &solution);
  } // namespace internal
} // namespace MFD
