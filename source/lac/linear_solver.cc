#include "linear_solver.h"

#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/solver_gmres.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Import.h>
#include <Epetra_Vector.h>

#include "base/stopwatch.h"
#include "csr_matrix.h"
#include "krylov.h"

namespace MFD::internal
{
  namespace
  {
    using Vector = dealii::LinearAlgebra::distributed::Vector<double>;

    Epetra_Vector
    view(const Epetra_Map &map, const Vector &vector)
    {
      return {View, map, const_cast<double *>(vector.begin())};
    }

    /// Lets deal.II's solvers apply a function of Epetra's vectors.
    struct Action
    {
      void
      vmult(Vector &result, const Vector &argument) const
      {
        Epetra_Vector y = view(map, result);
        apply(view(map, argument), y);
      }

      Preconditioner    apply;
      const Epetra_Map &map;
    };
  } // namespace

  void
  add_absolute_product(const Epetra_CrsMatrix   &matrix,
                       const Epetra_MultiVector &x,
                       const ArrayView<double>  &sums)
  {
    Epetra_Vector with_ghosts(matrix.ColMap());
    with_ghosts.Import(x, Epetra_Import(matrix.ColMap(), matrix.DomainMap()), Insert);
    for (int row = 0; row < matrix.NumMyRows(); ++row)
      {
        int     n = 0, *columns = nullptr;
        double *entries = nullptr;
        matrix.ExtractMyRowView(row, n, entries, columns);
        for (int k = 0; k < n; ++k)
          sums[row] += std::abs(entries[k] * with_ghosts[columns[k]]);
      }
  }

  std::vector<double>
  solve_linear_system(const Epetra_CrsMatrix        &matrix,
                      const ArrayView<const double> &rhs,
                      const Character                character,
                      const MultigridFactory        &multigrid,
                      const LinearSolverSettings    &settings,
                      Statistics                    &statistics)
  {
    MPI_Comm communicator     = communicator_of(matrix);
    statistics.unknowns       = matrix.NumGlobalRows();
    statistics.matrix_entries = GlobalIndex(global_sum(matrix.NumMyNonzeros(), communicator));
    if (statistics.unknowns == 0)
      return {};

    Stopwatch         total;
    const Epetra_Map &map = matrix.DomainMap();
    Vector            b(
      std::make_shared<const dealii::Utilities::MPI::Partitioner>(rhs.size(), 0, communicator)),
      x = b;
    std::copy(rhs.begin(), rhs.end(), b.begin());

    const Action action{
      [&](const Epetra_Vector &argument, Epetra_Vector &result) { matrix.Apply(argument, result); },
      map};
    const auto magnitude = [&](const Vector &vector) {
      Vector sums;
      sums.reinit(vector);
      add_absolute_product(matrix, view(map, vector), {sums.begin(), rhs.size()});
      return sums.l2_norm();
    };
    const auto attempt = [&](const MultigridFactory &build, const unsigned int max_iterations) {
      Stopwatch    stopwatch;
      const Action inverse{build(), map};
      statistics.preconditioner_seconds += stopwatch.lap();
      const auto iterate =
        [&](dealii::SolverControl &control, Vector &correction, const Vector &defect) {
          constexpr unsigned int restart = 60;
          if (character == Character::symmetric)
            dealii::SolverCG<Vector>(control).solve(action, correction, defect, inverse);
          else
            dealii::SolverGMRES<Vector>(control,
                                        dealii::SolverGMRES<Vector>::AdditionalData(restart, true))
              .solve(action, correction, defect, inverse);
        };
      LinearSolverSettings limited = settings;
      limited.max_iterations       = max_iterations;
      converge(action, x, b, limited, iterate, magnitude, statistics);
    };

    // No one preconditioner copes with everything, so the cheaper ones get a limited try first.
    constexpr GlobalIndex         most_rows_to_factorize_unasked = 300'000;
    const unsigned int            trial_iterations = character == Character::symmetric ? 300 : 180;
    std::vector<MultigridFactory> ladder;
    if (!settings.direct && character != Character::advective)
      ladder.push_back(multigrid);
    if (!settings.direct && character != Character::symmetric)
      ladder.emplace_back([&] { return incomplete_factorization(matrix); });
    if (settings.direct || statistics.unknowns <= most_rows_to_factorize_unasked)
      ladder.emplace_back([&] { return factorization(matrix); });
    for (const MultigridFactory &build : ladder)
      {
        const unsigned int remaining = settings.max_iterations - statistics.iterations;
        const bool         is_last   = &build == &ladder.back() || remaining <= trial_iterations;
        try
          {
            attempt(build, is_last ? remaining : trial_iterations);
            break;
          }
        catch (const ExcFailure &)
          {
            if (is_last)
              throw;
          }
      }
    statistics.solve_seconds += total.lap();
    return {x.begin(), x.end()};
  }
} // namespace MFD::internal
