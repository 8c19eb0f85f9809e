#pragma once

#include <functional>
#include <optional>
#include <string>

/// @cond INTERNAL
namespace dealii::TrilinosWrappers
{
  class SparseMatrix;
  namespace MPI
  {
    class Vector;
  }
} // namespace dealii::TrilinosWrappers
/// @endcond

namespace MFD
{
  namespace internal
  {
    /// The uncertainty of the flows, relative to the flow through the model, that is still trusted.
    inline constexpr double trusted_uncertainty = 1e-4;
  } // namespace internal

  /**
   * A preconditioner of your own, in place of the library's. No other takes over if it fails.
   *
   *     settings.solver.preconditioner = {"ML", [](const auto &matrix) {
   *       const auto amg = std::make_shared<dealii::TrilinosWrappers::PreconditionAMG>();
   *       amg->initialize(matrix);
   *       return [amg](auto &result, const auto &rhs) { amg->vmult(result, rhs); };
   *     }};
   *
   * All ranks call its functions together. If one throws, all do, provided that it has not left the
   * others in a communication of yours.
   */
  struct CustomPreconditioner
  {
    /// Sets its first argument, which arrives as zero, to an approximate inverse times the second.
    using Action = std::function<void(dealii::TrilinosWrappers::MPI::Vector &,
                                      const dealii::TrilinosWrappers::MPI::Vector &)>;

    /// For Statistics::preconditioner.
    std::string name;

    /// Is called with each new matrix, as Solver::matrix() describes it. That outlives the result.
    std::function<Action(const dealii::TrilinosWrappers::SparseMatrix &)> build;

    /// Whether it is symmetric and positive definite, as conjugate gradients need. Otherwise GMRES
    /// is used.
    bool is_symmetric = true;
  };

  /// How the global linear system is solved.
  struct LinearSolverSettings
  {
    /**
     * The relative residual to reach, with each row over its diagonal entry, and relative to that
     * of the best constant u. The nodal and mixed methods also go on until the mass that the
     * residual loses, over the flow through the model, is below 1e4 times this and below 5e-5.
     * Rounding level counts as converged.
     */
    double tolerance = 1e-10;

    /// The iterations after which the solve fails.
    unsigned int max_iterations = 1000;

    /// Whether to factorize instead of iterating with multigrid.
    bool direct = false;

    /// If set, it is called with each iteration's number and relative residual.
    std::function<void(unsigned int, double)> progress;

    /// Whether only the dissipated energy is needed. As that errs by the square of the residual,
    /// both limits of the #tolerance give way to their roots.
    bool for_energy = false;

    /// If set, it is the only one. It does not go with #direct, or with Method::rt.
    std::optional<CustomPreconditioner> preconditioner = {};
  };
} // namespace MFD
