#include <mfdeal/solvers/agglomerates.h>

#include <atomic>

#include "base/eigen.h"
#include "solvers/nonlinear/laws.h"
#include "solvers/pieces/barriers.h"

namespace MFD
{
  using namespace internal;

  namespace
  {
    // The arithmetic mean exceeds the harmonic one by about the variance of log K.

    /// Equal layers with this contrast carry 4% less across than their mean does.
    constexpr double largest_jump = 1.5;

    /// The variance that a linear trend may leave.
    constexpr double most_roughness = 0.03;

    /// The variance with the trend. That part vanishes as the agglomerates shrink, like the
    /// method's other errors, so it may be larger.
    constexpr double most_variance = 0.2;

    /// The logarithms of the means of K's eigenvalues that follow the greatest, all, and the least.
    /// A smooth turn of an anisotropic K does not change them. Its zeros are passed over.
    template <int dim>
    Tensor<1, 3>
    log_sizes(const SymmetricTensor<2, dim> &K)
    {
      const double size = dealii::trace(K);
      if (size == 0)
        return {};
      const SymmetricTensor<2, dim> unit = K / size + sealed_axes(K);
      return Tensor<1, 3>({std::log(size),
                           std::log(size) + std::log(dealii::determinant(unit)) / dim,
                           std::log(size / dealii::trace(dealii::invert(unit)))});
    }

    template <int dim>
    class RockInspector
    {
    public:
      RockInspector(const Mesh<dim> &mesh, const Problem<dim> &problem)
        : mesh(mesh)
        , fine(mesh.finest())
        , K(fine, problem.diffusion, check_semidefinite<dim>)
        , barriers(read_barriers(fine, problem))
        , logs(fine.n_cells())
      {
        parallel_for(logs.size(), [&](const Index c) { logs[c] = log_sizes(K[c]); });
      }

      /// Whether K jumps, or a barrier lies, between two cells of an @p agglomerate.
      bool
      has_jump(const Index agglomerate) const
      {
        for (const Index a : mesh.fine_cells(agglomerate))
          for (const Index f : fine.cell_faces(a))
            if (const Index b = fine.neighbor(a, f);
                b < a && mesh.parent(b) == agglomerate && !is_degenerate(fine, f))
              {
                const Tensor<1, 3> step = logs[a] - logs[b];
                if ((!barriers.empty() && !barriers[f].is_absent()) ||
                    sealed_axes(K[a]) != sealed_axes(K[b]) ||
                    std::max({std::abs(step[0]), std::abs(step[1]), std::abs(step[2])}) >
                      std::log(largest_jump) ||
                    (largest_jump + 1) * (K[a] - K[b]).norm() >
                      (largest_jump - 1) * (K[a] + K[b]).norm())
                  return true;
              }
        return false;
      }

      /// Whether log K varies too much within an @p agglomerate.
      bool
      varies(const Index agglomerate) const
      {
        const auto weight = [&](const Index c) {
          return fine.measure(c) / mesh.measure(agglomerate);
        };
        Tensor<1, 3> mean, variances;
        for (const Index c : mesh.fine_cells(agglomerate))
          mean += weight(c) * logs[c];
        FullMatrix<double>            inertia(dim);
        std::array<Tensor<1, dim>, 3> moments;
        for (const Index c : mesh.fine_cells(agglomerate))
          {
            const Tensor<1, dim> x = fine.centroid(c) - mesh.centroid(agglomerate);
            for (unsigned int i = 0; i < dim * dim; ++i)
              inertia(i / dim, i % dim) += weight(c) * x[i / dim] * x[i % dim];
            for (unsigned int k = 0; k < 3; ++k)
              {
                variances[k] += weight(c) * std::pow(logs[c][k] - mean[k], 2);
                moments[k] += weight(c) * (logs[c][k] - mean[k]) * x;
              }
          }
        // The centroids of one layer have no extent across it, but for rounding.
        constexpr double flat = 1e-12;
        const Eigenpairs axes(inertia);
        for (unsigned int k = 0; k < 3; ++k)
          {
            double roughness = variances[k];
            for (unsigned int d = 0; d < dim && axes.values[d] > flat * axes.values[0]; ++d)
              roughness -=
                std::pow(std::inner_product(
                           &axes.vectors(d, 0), &axes.vectors(d, 0) + dim, &moments[k][0], 0.),
                         2) /
                axes.values[d];
            if (variances[k] > most_variance || roughness > most_roughness)
              return true;
          }
        return false;
      }

    private:
      const Mesh<dim>                         &mesh, &fine;
      const CellMeans<SymmetricTensor<2, dim>> K;
      const std::vector<Barrier>               barriers;
      std::vector<Tensor<1, 3>>                logs;
    };
  } // namespace

  template <int dim>
  bool
  needs_multiscale(const Mesh<dim> &mesh, const Problem<dim> &problem)
  {
    if (problem.diffusion.depends_on_u())
      return needs_multiscale(mesh, typical_problem(mesh, problem));
    if (!mesh.is_agglomerated() || (problem.diffusion.is_uniform() && !problem.barriers))
      return false;
    const RockInspector<dim> inspector(mesh, problem);
    std::atomic<bool>        is_rough = false;
    collectively(mesh.communicator(), [&] {
      parallel_for(mesh.n_cells(), [&](const Index c) {
        if (!is_rough && (inspector.has_jump(c) || inspector.varies(c)))
          is_rough = true;
      });
    });
    return on_any_rank(is_rough, mesh.communicator());
  }

  template bool
  needs_multiscale(const Mesh<2> &, const Problem<2> &);
  template bool
  needs_multiscale(const Mesh<3> &, const Problem<3> &);
} // namespace MFD
