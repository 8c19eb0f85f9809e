#include "block_cycle.h"

#include "block_gauss_seidel.h"
#include "v_cycle.h"

namespace MFD::internal
{
  namespace
  {
    /// The smoother's over-relaxation (SOR), as in v_cycle().
    constexpr double block_relaxation = 1.2;

    /// The coarse space holds the higher modes at zero, and so overestimates the energy of a smooth
    /// error. This factor on its correction makes up for that.
    constexpr double first_mode_over_correction = 1.8;

    class FaceLevel
    {
    public:
      explicit FaceLevel(const std::shared_ptr<const BlockRows> &matrix)
        : A(matrix)
        , space(aggregated_space(A->first_modes(), std::vector<char>(A->n_faces(), 1)))
        , smoother(*A, block_relaxation)
        , first_modes(A->n_faces())
      {
        space.over_correction = first_mode_over_correction;
        set_to_zero(coarse_rhs, space.prolongation.coarse);
        set_to_zero(correction, space.prolongation.coarse);
      }

      void
      apply(const double *b, double *result)
      {
        A->pad(b, residual);
        smoother.begin(residual, u);
        const Split split = split_vector(A->n_faces());
        split.for_each([&](const Index i) { first_modes[i] = residual.local_element(4 * i); });
        space.prolongation.restrict(first_modes.data(), coarse_rhs);
        space.solver(coarse_rhs.begin(), correction.begin());
        split.for_each([&](const Index i) { first_modes[i] = 0; });
        space.prolongation.add_to(correction, first_modes.data(), space.over_correction);
        split.for_each([&](const Index i) { u.local_element(4 * i) += first_modes[i]; });
        A->pad(b, residual);
        smoother.finish(residual, u);
        A->unpad(u, result);
      }

    private:
      std::shared_ptr<const BlockRows> A;
      CoarseSpace                      space;
      BlockGaussSeidel                 smoother;
      std::vector<double>              first_modes;
      Vector                           u, residual, coarse_rhs, correction;
    };
  } // namespace

  LinearMap
  block_cycle(const std::shared_ptr<const BlockRows> &matrix)
  {
    if (matrix->faces->size() <= most_coarsest_rows)
      return factorization(matrix->all_modes());
    return [level = std::make_shared<FaceLevel>(matrix)](const double *rhs, double *result) {
      level->apply(rhs, result);
    };
  }
} // namespace MFD::internal
