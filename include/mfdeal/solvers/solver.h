#pragma once

#include <mfdeal/dofs/dof_handler.h>
#include <mfdeal/solvers/problem.h>
#include <mfdeal/solvers/settings.h>

#include <deal.II/lac/affine_constraints.h>
#include <deal.II/lac/trilinos_sparse_matrix.h>

namespace MFD
{
  /**
   * Solves a Problem by the nodal or the mixed method, again and again with new data.
   *
   *     MFD::Solver<3> solver(mesh, problem, MFD::Method::mixed);
   *     MFD::Solution<3> solution = solver.solve();
   *     solver.set_source(2.);
   *     solution = solver.solve(solution);
   *
   * Each result is that of MFD::solve() on problem(). The matrix and its preconditioner are built
   * once, and again only for a new K, or if a condition changes the Dirichlet faces or a Robin
   * coefficient. The data are read by the constructor, and by the first solve after they were set:
   * so after changing the time of a dealii::Function, set it again.
   *
   * Where the data depend on u, each solve is an iteration; see NonlinearSettings. It keeps the
   * unknowns and the wells' indices, and the matrix() is that of its last linear problem.
   *
   * With Problem::transient it steps through time instead:
   *
   *     for (int step = 0; step < 50; ++step)
   *       solution = solver.advance(dt, [&](const double t) {
   *         solver.set_well_control("P1", MFD::WellControl::rate(rate_at(t)));
   *       });
   *
   * Call everything on all ranks, which throw alike: ExcInput for bad data, ExcNotApplicable if the
   * method does not fit, and ExcFailure if the solver does not converge. It stays usable after
   * that.
   */
  template <int dim>
  class Solver
  {
  public:
    /// Gives the solver the data of a time, through its set functions.
    using DataSetter = std::function<void(double time)>;

    /// Numbers the unknowns, assembles, and builds the preconditioner. A transient or nonlinear
    /// problem leaves the last two to its first solve.
    Solver(const Mesh<dim>     &mesh,
           const Problem<dim>  &problem,
           Method               method,
           const Settings<dim> &settings = {});

    /// Takes over @p other, which may then only be assigned to or destroyed.
    Solver(Solver &&other) noexcept;

    /// The same.
    Solver &
    operator=(Solver &&other) noexcept;

    /// Destructor.
    ~Solver();

    /// Replaces Problem::diffusion. An earlier solution still serves as a start, and in time the
    /// state stays too. All else is read and built anew by the next solve. In time, a cell with K =
    /// 0 has no state, and must keep that K.
    void
    set_diffusion(const TensorCoefficient<dim> &diffusion);

    /// Replaces Problem::source.
    void
    set_source(const ScalarCoefficient<dim> &source);

    /// Replaces the condition on the boundary part @p id. The other parts keep theirs.
    void
    set_boundary_condition(BoundaryId id, const BoundaryCondition<dim> &condition);

    /// Replaces Problem::default_condition.
    void
    set_default_condition(const BoundaryCondition<dim> &condition);

    /// Replaces Problem::mean_gradient.
    void
    set_mean_gradient(const Tensor<1, dim> &gradient);

    /// Replaces what is given in the well of this @p name, and opens it if it is shut.
    void
    set_well_control(const std::string &name, const WellControl &control);

    /// Replaces its Well::limits.
    void
    set_well_limits(const std::string &name, const WellLimits &limits);

    /// Shuts it, until it gets a control again.
    void
    shut_well(const std::string &name);

    /**
     * Takes one time step of this @p length, by an L-stable Runge-Kutta method of second order with
     * two solves. It needs no earlier step, so data that are set between two steps hold from that
     * time on. The first step, and each that follows a jump of the data, is taken in four parts.
     * The matrix is built anew unless a step or part is as long as the last.
     *
     * @p set_data is called just after the start, and with the time of each solve, of which the
     * last is just before the end. Without it, the data hold throughout. They should be smooth
     * within the step, as find_time_cuts() can ensure. After an exception the solver is where it
     * was.
     */
    Solution<dim>
    advance(double length, const DataSetter &set_data = {});

    /// Goes on from an earlier @p solution on this mesh, with its u, its time and its budget, in
    /// place of Transient::initial. From one of advance(), the next steps are those that would have
    /// followed it. A steady one starts a run at rest.
    void
    resume(const Solution<dim> &solution);

    /// The sum of the steps so far.
    double
    time() const;

    /// Solves from a constant start. Its statistics count the work since the last solve.
    Solution<dim>
    solve() &;

    /// The same for a temporary, which frees its matrix before it makes the Solution.
    Solution<dim>
    solve() &&;

    /// Solves to the same accuracy from @p start, an earlier solution by this method on this mesh.
    Solution<dim>
    solve(const Solution<dim> &start);

    /// The problem, with the data that were set last.
    const Problem<dim> &
    problem() const;

    /// The unknowns: u on Space::nodes, or the face values on Space::faces. Those of multiscale
    /// agglomerates are the ones of MultiscaleCondensation, and change with K and with the kinds of
    /// the conditions.
    const DoFHandler<dim> &
    dof_handler() const;

    /// The Dirichlet values that were read last.
    const dealii::AffineConstraints<double> &
    constraints() const;

    /// The matrix from assemble() with these constraints. On a piece where nothing fixes the level
    /// of u, one diagonal entry is raised. Of the wells it has only a part. On warped faces the
    /// solver uses a FaceMatrix, and the first call assembles this one beside it. So it is
    /// collective.
    const dealii::TrilinosWrappers::SparseMatrix &
    matrix() const;

  private:
    class Implementation;
    std::unique_ptr<Implementation> implementation;
  };

  namespace internal
  {
    /// The locally owned entries of a vector of @p values on a @p dof_handler.
    template <int dim, typename VectorType>
    std::vector<double>
    owned_entries(const DoFHandler<dim> &dof_handler, const VectorType &values)
    {
      dof_handler.check_dofs();
      AssertThrow(values.size() == dof_handler.n_dofs(),
                  ExcInput("The vector has ",
                           values.size(),
                           " entries for ",
                           dof_handler.n_dofs(),
                           " degrees of freedom."));
      std::vector<double> owned_values;
      owned_values.reserve(dof_handler.locally_owned_dofs().n_elements());
      for (auto [dof, end] = dof_handler.partitioner()->local_range(); dof < end; ++dof)
        owned_values.push_back(values(dof));
      return owned_values;
    }

    /// make_solution() for the locally @p owned_values.
    template <int dim>
    Solution<dim>
    solution_from(const DoFHandler<dim>     &dof_handler,
                  const std::vector<double> &owned_values,
                  const Problem<dim>        &problem,
                  const Settings<dim>       &settings);
  } // namespace internal

  /**
   * The Solution that a vector of your own stands for, ready for output, norms and error bounds.
   *
   * @p values holds u on Space::nodes or the face values on Space::faces, constrained ones
   * included, in any vector that has the locally owned entries. The @p problem and @p settings that
   * it solves give the fluxes. Solution::balance tells how well it does. Collective.
   */
  template <int dim, typename VectorType>
  Solution<dim>
  make_solution(const DoFHandler<dim> &dof_handler,
                const VectorType      &values,
                const Problem<dim>    &problem,
                const Settings<dim>   &settings = {})
  {
    return internal::solution_from(
      dof_handler, internal::owned_entries(dof_handler, values), problem, settings);
  }
} // namespace MFD
