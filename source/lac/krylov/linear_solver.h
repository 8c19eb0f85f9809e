#pragma once

#include "krylov.h"

namespace MFD::internal
{
  class BlockRows;
  class RecycledSpace;

  /// What decides the Krylov method and its preconditioner.
  enum class Character
  {
    symmetric,
    mildly_advective,
    advective
  };

  /// A linear system together with its present iterate. All functions are collective.
  class Equations
  {
  public:
    virtual ~Equations() = default;

    /// Makes the first iterate, and sizes @p residual. Returns the error that the tolerance refers
    /// to.
    virtual double
    start(Vector &residual) = 0;

    /// Sets @p residual, which is as the last call left it, to that of the iterate.
    virtual Defect
    measure(Vector &residual) = 0;

    /// Adds @p correction, which it may change, to the iterate.
    virtual void
    correct(Vector &correction) = 0;

    /// Applies the matrix.
    virtual void
    multiply(const double *argument, double *result) = 0;
  };

  /**
   * Solves systems with one matrix. No one preconditioner copes with everything, so the cheaper
   * ones get a limited try first; the one that succeeds stays for the next solve.
   */
  class LinearSolver
  {
  public:
    using OwnIteration =
      std::function<std::optional<Outcome>(const std::vector<double> &inverse_diagonal,
                                           const Goal &,
                                           const Vector &residual,
                                           Vector       &correction)>;

    /// A preconditioner that is not built yet.
    struct Candidate
    {
      std::string                name;
      std::function<LinearMap()> build;

      /// What it costs to build, and each iteration with it: roughly, in iterations with multigrid.
      double cost = 0, step_cost = 1;

      /// If set, it takes the place of iterate() with this preconditioner, unless it returns
      /// nothing.
      OwnIteration own_iteration = {};
    };

    /// The preconditioners that only the caller can build, and what it knows of the matrix.
    struct Choices
    {
      Character    character;
      unsigned int dimension;
      Candidate    multigrid;

      /// The same matrix for LinearSolverSettings::preconditioner, if that is set.
      const dealii::TrilinosWrappers::SparseMatrix &matrix;

      /// Empty, or a factorization of a part that is enough, and far cheaper than the whole.
      std::function<LinearMap()> reduced_factorization = {};
    };

    /// Builds the first preconditioner. Collective.
    LinearSolver(const SparseRows &matrix, const Choices &choices, LinearSolverSettings settings);

    /// The same for blocks, which are spelled out only for a factorization.
    LinearSolver(const std::shared_ptr<const BlockRows> &matrix,
                 const Choices                          &choices,
                 LinearSolverSettings                    settings);

    /// The same for a matrix with this @p inverse_diagonal, whose @p rows are only made if needed.
    LinearSolver(std::vector<double>                inverse_diagonal,
                 const std::function<SparseRows()> &rows,
                 DoFIndex                           n_rows,
                 const Choices                     &choices,
                 LinearSolverSettings               settings);

    /// Improves the iterate of @p equations until converge() ends, and throws ExcFailure if it is
    /// not accurate then. It starts in the @p recycled space, which only a symmetric system may
    /// have, and adds to it. Collective.
    Convergence
    solve(Equations &equations, RecycledSpace *recycled = nullptr);

    /// One over the size of each owned diagonal entry.
    const std::vector<double> &
    inverse_diagonal() const
    {
      return weights;
    }

    /// That of the preconditioner in use.
    const std::string &
    preconditioner_name() const
    {
      return name;
    }

    /// The seconds that went into preconditioners since the last call.
    double
    take_preconditioner_seconds()
    {
      return std::exchange(seconds, 0);
    }

  private:
    void
    start(const std::function<SparseRows()> &rows, double n_rows, const Choices &choices);
    void
    build_next_preconditioner();

    Character            character;
    LinearSolverSettings settings;
    std::vector<double>  weights;
    LinearMap            preconditioner;
    OwnIteration         own_iteration;
    std::string          name;
    double               step_cost = 1;

    /// The preconditioners that are still to be tried, the next one last.
    std::vector<Candidate> reserves;
    double                 seconds = 0;
  };
} // namespace MFD::internal
