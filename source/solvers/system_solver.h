#pragma once

#include <mfdeal/lac/multigrid.h>

#include "base/stopwatch.h"
#include "lac/krylov/linear_solver.h"
#include "lac/trilinos.h"
#include "solvers/methods/discretization.h"
#include "solvers/residual/constrained_operator.h"
#include "solvers/terms/terms.h"

namespace MFD::internal
{
  /// Keeps the linear system of a steady problem, or of one time step, up to date, and solves it.
  /// Everything is collective.
  template <int dim>
  class SystemSolver
  {
  public:
    /// Numbers the unknowns, and completes the wells.
    SystemSolver(const Mesh<dim> &mesh,
                 Problem<dim>     problem,
                 Method           method,
                 Settings<dim>    settings);

    /// Brings everything up to date with the problem. After an exception it starts over.
    void
    read_data();

    /// Makes the problem that of one time @p step.
    void
    set_step(TimeStep step);

    /// The owned degrees of freedom of an earlier @p solution.
    std::vector<double>
    dofs_of(const Solution<dim> &solution) const;

    /// Solves from the owned degrees of freedom in @p start, unless that is null. If this @p
    /// is_last solve, the matrix makes room for the solution.
    Solution<dim>
    solve(const std::vector<double> *start, bool is_last = false);

    /// The matrix as one of Trilinos, which from now on it always is.
    const Matrix &
    trilinos_matrix();

    Problem<dim>                         problem;
    DoFHandler<dim>                      dof_handler;
    dealii::AffineConstraints<double>    constraints;
    std::optional<CellData<dim>>         data;
    std::unique_ptr<Discretization<dim>> discretization;
    bool                                 has_new_source = true, has_new_conditions = true;

  private:
    using Part = typename Discretization<dim>::Part;

    /// What stays as long as the matrix does.
    struct System
    {
      CellBalance<dim>                    balance;
      std::unique_ptr<ConservativeMatrix> differences;
      LinearSolver                        linear_solver;
      GlobalIndex                         n_fixed, n_entries;
    };

    bool
    prefers_blocks() const;
    CellWorker<dim>
    system_worker() const;
    std::vector<double>
    assemble_matrix();
    void
    build_system();
    LinearSolver::Choices
    preconditioners(bool has_warped_faces) const;
    CellDiffusion<dim>
    cell_diffusion() const;
    std::vector<GlobalIndex>
    pieces_of_dofs() const;
    Convergence
    iterate(const std::vector<double> *start, Potential &u, Flows &flows);

    Stopwatch           stopwatch;
    Statistics          statistics;
    Method              method;
    Settings<dim>       settings;
    FloatingPieces<dim> floating;
    FixedValues         fixed;
    Terms<dim>          terms;
    TermMatrix          term_matrix;

    /// The system uses the blocks, unless they are empty.
    Matrix     matrix;
    FaceMatrix blocks;
    bool       is_matrix_wanted = false;

    /// With which the system was built.
    std::vector<CellStatus> statuses;
    bool                    has_jumps = false;
    std::optional<System>   system;

    /// The largest flow through the model in any time step so far.
    double peak_flow = 0;
  };
} // namespace MFD::internal
