#include <Epetra_Import.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

#include "coarsening.h"
#include "preconditioners.h"

namespace MFD::internal
{
  namespace
  {
    /**
     * The finest levels of a V-cycle, with a symmetric Gauss-Seidel sweep before and after.
     * They work on the matrix's own arrays, because there ML's set-up costs more than all the
     * iterations.
     */
    class FineLevel
    {
    public:
      FineLevel(const Epetra_CrsMatrix &matrix, const std::vector<char> &constant)
        : matrix(matrix)
        , A(matrix)
        , coarsening(matrix, constant)
        , x(matrix.ColMap())
        , coarse_rhs(coarsening.coarse_matrix->DomainMap())
        , coarse_x(coarse_rhs)
        , inverse_diagonal(A.n_rows)
      {
        // Ranks sweep side by side, which converges if the diagonal outweighs the couplings between
        // them.
        for (int i = 0; i < A.n_rows; ++i)
          {
            double diagonal = 0, outside = 0;
            for (int k = A.offsets[i]; k < A.offsets[i + 1]; ++k)
              if (A.columns[k] == i)
                diagonal = A.entries[k];
              else if (A.columns[k] >= A.n_rows)
                outside += std::abs(A.entries[k]);
            inverse_diagonal[i] = 1 / std::max(diagonal, 0.5 * diagonal + 0.55 * outside);
          }
        const Epetra_CrsMatrix &coarse      = *coarsening.coarse_matrix;
        const bool              is_stalling = coarse.NumGlobalRows() > 0.7 * matrix.NumGlobalRows();
        coarse_solver                       = is_stalling ? ml_multigrid(coarse) :
                                                            multigrid(coarse, std::vector<char>(coarse.NumMyRows(), 1));
      }

      void
      apply(const Epetra_Vector &rhs, Epetra_Vector &result)
      {
        const double *const b = rhs.Values();
        double *const       u = x.Values();
        x.PutScalar(0);
        smooth(b);

        coarse_rhs.PutScalar(0);
        double *const restricted = coarse_rhs.Values();
        for (int i = 0; i < A.n_rows && coarse_rhs.MyLength() > 0; ++i)
          {
            const double r = residual(i, b, u);
            for (int k = 0; k < Stencil::width; ++k)
              restricted[coarsening.prolongation[i].columns[k]] +=
                coarsening.prolongation[i].weights[k] * r;
          }
        coarse_solver(coarse_rhs, coarse_x);
        const double *const correction = coarse_x.Values();
        for (int i = 0; i < A.n_rows && coarse_rhs.MyLength() > 0; ++i)
          for (int k = 0; k < Stencil::width; ++k)
            u[i] += coarsening.prolongation[i].weights[k] *
                    correction[coarsening.prolongation[i].columns[k]];

        update_ghosts();
        smooth(b);
        std::copy_n(u, A.n_rows, result.Values());
      }

    private:
      /// Two partial sums halve the chain of additions that each row waits for.
      double
      residual(const int i, const double *b, const double *u) const
      {
        double even = b[i], odd = 0;
        int    k = A.offsets[i];
        for (const int end = A.offsets[i + 1]; k + 1 < end; k += 2)
          {
            even -= A.entries[k] * u[A.columns[k]];
            odd -= A.entries[k + 1] * u[A.columns[k + 1]];
          }
        return even + (k < A.offsets[i + 1] ? odd - A.entries[k] * u[A.columns[k]] : odd);
      }

      void
      smooth(const double *b)
      {
        double *const u = x.Values();
        for (int i = 0; i < A.n_rows; ++i)
          u[i] += inverse_diagonal[i] * residual(i, b, u);
        update_ghosts();
        for (int i = A.n_rows; i-- > 0;)
          u[i] += inverse_diagonal[i] * residual(i, b, u);
        update_ghosts();
      }

      void
      update_ghosts()
      {
        if (matrix.Importer() != nullptr)
          x.Import(Epetra_Vector(View, matrix.DomainMap(), x.Values()), *matrix.Importer(), Insert);
      }

      const Epetra_CrsMatrix &matrix;
      CsrView                 A;
      Coarsening              coarsening;
      Epetra_Vector           x, coarse_rhs, coarse_x;
      std::vector<double>     inverse_diagonal;
      Preconditioner          coarse_solver;
    };
  } // namespace

  Preconditioner
  multigrid(const Epetra_CrsMatrix &matrix, const std::vector<char> &constant)
  {
    constexpr int most_rows_for_ml = 1000;
    if (matrix.NumGlobalRows() <= most_rows_for_ml)
      return ml_multigrid(matrix);

    return [level = std::make_shared<FineLevel>(matrix, constant)](
             const Epetra_Vector &rhs, Epetra_Vector &result) { level->apply(rhs, result); };
  }

  Preconditioner
  ml_multigrid(const Epetra_CrsMatrix &matrix)
  {
    Teuchos::ParameterList parameters;
    ML_Epetra::SetDefaults("SA", parameters);
    parameters.set("aggregation: type", "Uncoupled");
    parameters.set("aggregation: threshold", 0.02);
    parameters.set("coarse: max size", 300);
    // ML has absolute tolerances, so it gets a copy with entries near 1. The members are destroyed
    // from the last.
    struct Scaled
    {
      Epetra_CrsMatrix                                     matrix;
      std::unique_ptr<ML_Epetra::MultiLevelPreconditioner> ml;
    };
    const double scale  = 1 / matrix.NormInf();
    const auto   scaled = std::make_shared<Scaled>(Scaled{matrix, nullptr});
    scaled->matrix.Scale(scale);
    scaled->ml = std::make_unique<ML_Epetra::MultiLevelPreconditioner>(scaled->matrix, parameters);
    return [scaled, scale](const Epetra_Vector &rhs, Epetra_Vector &result) {
      scaled->ml->ApplyInverse(rhs, result);
      result.Scale(scale);
    };
  }
} // namespace MFD::internal
