#include "v_cycle.h"

#include "coarsening.h"
#include "gauss_seidel.h"
#include "trilinos.h"

namespace MFD::internal
{
  namespace
  {
    class Level
    {
    public:
      Level(SparseRows matrix, const std::vector<char> &constant)
        : A(std::move(matrix))
        , smoother(A)
        , coarsening(coarsen(A, constant))
        , coarse_rhs(coarsening.coarse_matrix.n_rows)
        , coarse_u(coarse_rhs)
      {
        set_to_zero(u, A.layout);
        const SparseRows &coarse      = coarsening.coarse_matrix;
        const bool        is_stalling = coarse.layout->size() > 0.7 * A.layout->size();
        coarse_solver =
          is_stalling ? ml_multigrid(coarse) : v_cycle(coarse, std::vector<char>(coarse.n_rows, 1));
      }

      void
      apply(const double *b, double *result)
      {
        const int     n_coarsened = coarse_rhs.empty() ? 0 : A.n_rows;
        double *const residual    = result;
        smoother.begin(b, u, residual);

        std::fill(coarse_rhs.begin(), coarse_rhs.end(), 0.);
        for (int i = 0; i < n_coarsened; ++i)
          for (int k = 0; k < Stencil::width; ++k)
            coarse_rhs[coarsening.prolongation[i].columns[k]] +=
              coarsening.prolongation[i].weights[k] * residual[i];
        coarse_solver(coarse_rhs.data(), coarse_u.data());
        for (int i = 0; i < n_coarsened; ++i)
          {
            double correction = 0;
            for (int k = 0; k < Stencil::width; ++k)
              correction += coarsening.prolongation[i].weights[k] *
                            coarse_u[coarsening.prolongation[i].columns[k]];
            u.local_element(i) += correction;
          }

        smoother.finish(b, u);
        std::copy_n(u.begin(), A.n_rows, result);
      }

    private:
      SparseRows          A;
      GaussSeidel         smoother;
      Coarsening          coarsening;
      Vector              u;
      std::vector<double> coarse_rhs, coarse_u;
      LinearMap           coarse_solver;
    };
  } // namespace

  LinearMap
  v_cycle(const SparseRows &matrix, const std::vector<char> &constant)
  {
    constexpr DoFIndex most_rows_for_ml = 1000;
    if (matrix.layout->size() == 0)
      return [](const double *, double *) {};
    if (matrix.layout->size() <= most_rows_for_ml)
      return ml_multigrid(matrix);
    return [level = std::make_shared<Level>(matrix, constant)](const double *rhs, double *result) {
      level->apply(rhs, result);
    };
  }
} // namespace MFD::internal
