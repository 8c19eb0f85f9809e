#include "v_cycle.h"

#include "coarsening.h"
#include "gauss_seidel.h"
#include "lac/trilinos.h"

namespace MFD::internal
{
  namespace
  {
    /// A coarsening that keeps more of the rows has stalled, and ML goes on from there.
    constexpr double stalling_share = 0.7;

    /// Over-relaxing the coarse correction and the smoother (SOR) saves 20% of the iterations. It
    /// does not help when the aggregates follow an auxiliary matrix.
    constexpr double coarse_relaxation = 1.1, smoother_relaxation = 1.2;

    class Level
    {
    public:
      Level(const SparseRows         &matrix,
            std::unique_ptr<Smoother> smoother,
            std::vector<CoarseSpace>  coarse_spaces)
        : smoother(std::move(smoother))
        , spaces(std::move(coarse_spaces))
        , coarse_vectors(spaces.size())
      {
        set_to_zero(u, matrix.layout);
        for (Index s = 0; s < spaces.size(); ++s)
          for (Vector &vector : coarse_vectors[s])
            set_to_zero(vector, spaces[s].prolongation.coarse);
      }

      void
      apply(const double *b, double *result)
      {
        double *const residual = result;
        smoother->begin(b, u, residual);
        for (Index s = 0; s < spaces.size(); ++s)
          {
            auto &[rhs, correction] = coarse_vectors[s];
            spaces[s].prolongation.restrict(residual, rhs);
            spaces[s].solver(rhs.begin(), correction.begin());
            spaces[s].prolongation.add_to(correction, u.begin(), spaces[s].over_correction);
          }
        smoother->finish(b, u);
        copy_entries(u.begin(), u.locally_owned_size(), result);
      }

    private:
      std::unique_ptr<Smoother>          smoother;
      std::vector<CoarseSpace>           spaces;
      Vector                             u;
      std::vector<std::array<Vector, 2>> coarse_vectors;
    };
  } // namespace

  CoarseSpace
  subspace(const SparseRows               &matrix,
           const std::function<bool(int)> &is_chosen,
           LinearMap (*const invert)(const SparseRows &))
  {
    Lists<Prolongation::Weight> rows;
    int                         n = 0;
    for (int i = 0; i < matrix.n_rows; ++i)
      {
        if (is_chosen(i) && !matrix.is_isolated(i))
          rows.entries.push_back({n++, 1});
        rows.close_list();
      }
    Prolongation P(make_layout(n, {}, matrix.communicator()), std::move(rows));
    LinearMap    solver = invert(P.galerkin_product(matrix));
    return {std::move(P), std::move(solver)};
  }

  LinearMap
  two_level_cycle(const SparseRows         &matrix,
                  std::unique_ptr<Smoother> smoother,
                  std::vector<CoarseSpace>  spaces)
  {
    return [level = std::make_shared<Level>(matrix, std::move(smoother), std::move(spaces))](
             const double *rhs, double *result) { level->apply(rhs, result); };
  }

  LinearMap
  symmetric_product(const SparseRows &matrix, const LinearMap &outer, const LinearMap &inner)
  {
    return [=, u = Vector(matrix.layout), residual = std::vector<double>(matrix.n_rows)](
             const double *b, double *result) mutable {
      outer(b, u.begin());
      for (const LinearMap *next : {&inner, &outer})
        {
          matrix.compute_residual(b, u, residual.data());
          (*next)(residual.data(), result);
          std::transform(u.begin(), u.end(), result, u.begin(), std::plus<>());
        }
      std::copy(u.begin(), u.end(), result);
    };
  }

  CoarseSpace
  aggregated_space(const SparseRows                &matrix,
                   const std::vector<char>         &constant_mode,
                   const std::optional<SparseRows> &auxiliary)
  {
    Prolongation     P           = coarsen(matrix, auxiliary ? *auxiliary : matrix, constant_mode);
    const SparseRows coarse      = P.galerkin_product(matrix);
    const bool       is_stalling = P.coarse->size() > stalling_share * matrix.layout->size();
    LinearMap        solver =
      is_stalling ?
               ml_multigrid(coarse) :
               v_cycle(
          coarse, {}, auxiliary ? std::optional(P.galerkin_product(*auxiliary)) : std::nullopt);
    return {std::move(P), std::move(solver)};
  }

  LinearMap
  v_cycle(const SparseRows                &matrix,
          std::vector<char>                constant_mode,
          const std::optional<SparseRows> &auxiliary)
  {
    const DoFIndex n_rows = matrix.layout->size();
    if (n_rows <= most_coarsest_rows)
      return factorization(matrix);

    constant_mode.resize(matrix.n_rows, 1);
    std::vector<CoarseSpace> spaces;
    spaces.push_back(aggregated_space(matrix, constant_mode, auxiliary));
    spaces[0].over_correction = auxiliary ? 1 : coarse_relaxation;
    return two_level_cycle(matrix,
                           std::make_unique<GaussSeidel>(matrix,
                                                         std::move(constant_mode),
                                                         auxiliary ? 1. : smoother_relaxation),
                           std::move(spaces));
  }
} // namespace MFD::internal
